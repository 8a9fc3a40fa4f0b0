package cli

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/client"
	"github.com/ludolph-cluster/ludolph/internal/sched"
)

const (
	watchEvery  = time.Second
	clearScreen = "\x1b[H\x1b[2J"
)

func statusCommand(c *console) *cobra.Command {
	var flags connectFlags
	var watch bool
	cmd := &cobra.Command{
		Use:   "status [JOB]",
		Short: "Show the coordinators, workers and jobs of a cluster",
		Example: `  coordinator status
  coordinator status k3v7q2xw5a --watch
  coordinator status --json --join a:31415`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cluster, err := flags.connect(cmd.Context(), c)
			if err != nil {
				return err
			}
			defer cluster.Cluster.Close()
			job := sched.JobID(cmp.Or(args...))
			if watch {
				return c.watchStatus(cmd.Context(), cluster, job)
			}
			status, err := cluster.Status(cmd.Context(), job)
			if err != nil {
				return err
			}
			return c.printStatus(status)
		},
	}
	flags.register(cmd.Flags())
	cmd.Flags().BoolVar(&watch, "watch", false, "keep it live; with a JOB, until that has ended")
	return cmd
}

func (c *console) printStatus(status bus.Status) error {
	if c.json {
		return c.printJSON(status)
	}
	return c.printf("%s", formatStatus(status))
}

// watchStatus redraws a terminal, and elsewhere prints each status that looks new.
func (c *console) watchStatus(ctx context.Context, cluster client.Client, job sched.JobID) error {
	cluster.Patience = 0
	for shown := ""; ; {
		status, err := cluster.Status(ctx, job)
		if err != nil {
			return err
		}
		if text := formatStatus(status); text != shown {
			if c.stdoutIsTerminal && c.animate && !c.json {
				err = c.printf("%s%s", clearScreen, text)
			} else if err = c.printStatus(status); err == nil {
				err = c.printf("")
			}
			shown = text
		}
		if err != nil || job != "" && hasEnded(status.Jobs[0].State) {
			return err
		}
		select {
		case <-time.After(watchEvery):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func hasEnded(state sched.JobState) bool {
	return state == sched.JobDone || state == sched.JobFailed || state == sched.JobCancelled
}

func formatStatus(status bus.Status) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(cells ...string) { _, _ = fmt.Fprintln(table, strings.TrimRight(strings.Join(cells, "\t"), "\t")) }

	row("COORDINATOR", "STATE")
	for _, coordinator := range status.Coordinators {
		row(printable(coordinator.Address), coordinatorState(coordinator, status.Leader))
	}
	row()
	if len(status.Workers) == 0 {
		row("no workers")
	} else {
		row("WORKER", "STATE", "KERNEL", "THREADS", "MEMORY", "DOING")
	}
	for _, worker := range status.Workers {
		memory := humanize.IBytes(uint64(worker.MemoryInUse)) + " of " + humanize.IBytes(uint64(worker.MemoryBytes))
		row(printable(worker.Name), workerState(worker), printable(worker.Kernel), fmt.Sprint(worker.Threads), memory, string(worker.Phase))
	}
	row()
	if len(status.Jobs) == 0 {
		row("no jobs")
	} else {
		row("JOB", "VALUE", "SIZE", "STATE", "PROGRESS", "DOING")
	}
	for _, job := range status.Jobs {
		row(string(job.ID), shorten(job.Expr), describeDigits(job.Digits, job.Base), string(job.State),
			fmt.Sprintf("%d%%", int(100*job.Progress)), jobDetail(job))
	}
	_ = table.Flush() // It writes to memory.
	return strings.TrimSuffix(text.String(), "\n")
}

func coordinatorState(coordinator bus.CoordinatorStatus, leader string) string {
	switch {
	case coordinator.Address == leader:
		return "leader"
	case coordinator.Up:
		return "up"
	}
	return "down"
}

func workerState(worker bus.WorkerStatus) string {
	switch {
	case !worker.Up:
		return "down"
	case worker.SetAside:
		return "set aside"
	case worker.Leaving:
		return "leaving"
	}
	return "up"
}

func jobDetail(job bus.JobStatus) string {
	detail := activity(job)
	if detail == string(job.State) {
		return ""
	}
	if left := seconds(job.SecondsLeft); left >= time.Second {
		detail += ", " + roughly(left) + " left"
	}
	return detail
}
