package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/output"
)

type submitFlags struct {
	request    requestFlags
	checkpoint checkpointFlag
	out        outFlags
	connect    connectFlags
	wait       bool
}

func submitCommand(c *console) *cobra.Command {
	var flags submitFlags
	cmd := &cobra.Command{
		Use:   "submit EXPR --digits N",
		Short: "Start a job on a cluster and print its id",
		Long: `Start a job on a cluster and print its id.

If the cluster has a job for the same request that is waiting, running or done,
its id is printed and nothing new is started, so the command is safe to repeat.`,
		Example: `  coordinator submit pi --digits 1b
  coordinator submit e --digits 10m --wait --out e.txt --join a:31415`,
		Args: oneExpression,
		RunE: func(cmd *cobra.Command, args []string) error { return flags.submit(cmd.Context(), c, args[0]) },
	}
	flags.request.register(cmd.Flags())
	flags.checkpoint.register(cmd.Flags())
	flags.out.register(cmd.Flags())
	flags.connect.register(cmd.Flags())
	cmd.Flags().BoolVar(&flags.wait, "wait", false, "follow the job and write its digits, as run does")
	return cmd
}

func (f *submitFlags) submit(ctx context.Context, c *console, expression string) error {
	request, stem, err := f.request.parse(expression)
	if err != nil {
		return err
	}
	var target output.Target
	if f.wait {
		if target, err = f.out.target(c, stem, request.Digits, request.Base); err != nil {
			return err
		}
	} else if f.out.path != "" {
		return badInputf("--out needs --wait; without it, 'coordinator download' fetches the digits later")
	}
	cluster, err := f.connect.connect(ctx, c)
	if err != nil {
		return err
	}
	defer cluster.Cluster.Close()
	receipt, err := cluster.Submit(ctx, bus.Submission{Request: request, CheckpointEvery: f.checkpoint.every})
	if err != nil {
		return err
	}
	if receipt.Existed {
		c.notef("the cluster already has this job; remove it first to compute it again")
	}
	switch {
	case f.wait:
		c.notef("job %s", receipt.Job)
		return download(ctx, c, cluster, receipt.Job, target)
	case c.json:
		return c.printJSON(receipt)
	}
	return c.printf("%s", receipt.Job)
}
