// Package cli is the command line of both programs: commands, flags, progress
// and exit statuses.
//
// Start at Coordinator, which lists the commands. Each command is a file with
// a function that takes the console and returns a cobra command. It prints
// through the console, stops when its context is cancelled, and picks its
// exit status by wrapping its error as exit.go describes.
package cli

import (
	"github.com/spf13/cobra"
)

// Coordinator runs the coordinator program and returns its exit status.
func Coordinator(args []string) int {
	return runProcess(coordinatorCommand, args)
}

// Worker runs the worker program and returns its exit status.
func Worker(args []string) int {
	return runProcess(workerCommand, args)
}

func coordinatorCommand(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "coordinator",
		Short: "Compute pi, e and other values to as many digits as you like",
		Example: `  coordinator run pi --digits 10m --out pi.txt
  coordinator run 'exp(1/3)' --digits 1000`,
	}
	for _, command := range []func(*console) *cobra.Command{
		runCommand,
		serveCommand,
		submitCommand,
		statusCommand,
		downloadCommand,
		pauseCommand,
		resumeCommand,
		cancelCommand,
		removeCommand,
		membersCommand,
		healthCommand,
		planCommand,
		verifyCommand,
		digitsCommand,
		bbpCommand,
		benchCommand,
		solveCommand,
	} {
		root.AddCommand(command(c))
	}
	return root
}
