package cli

import "github.com/spf13/cobra"

func workerCommand(*console) *cobra.Command {
	return &cobra.Command{
		Use:   "worker",
		Short: "Lend this machine to a cluster",
	}
}
