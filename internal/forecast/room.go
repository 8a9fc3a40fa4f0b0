package forecast

import (
	"cmp"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// CheckStore returns a *plan.Refusal if a job cannot fit in the workers' memory
// and the free bytes of the store, which is called place. It takes a fraction of
// a second, and in doubt lets the job start.
func CheckStore(request task.Request, cluster Cluster, place string, free int64) error {
	root, err := plan.Root(request)
	if err != nil {
		return err
	}
	const trifle = 0.05 // seconds of work; such a job fits the smallest worker
	if root.Work < trifle {
		return nil
	}
	cluster.Network = cmp.Or(cluster.Network, DefaultNetwork)
	forecast, err := survey(root, &cluster)
	if err != nil {
		return err
	}
	if forecast.Store-float64(cluster.Workers)*float64(cluster.Memory) <= float64(free) {
		return nil
	}
	return &plan.Refusal{Reason: plan.TooLarge, Message: fmt.Sprintf("%.40s to %s digits needs about %s in %s, and %s is free",
		request.Expr, humanize.Comma(request.Digits), Bytes(forecast.Store), place, Bytes(float64(free)))}
}

// PackedBytes returns the size of a job's digits at their densest.
func PackedBytes(request task.Request) float64 {
	return float64(request.Digits) * math.Log2(float64(request.Base)) / 8
}

// Bytes writes a size of any magnitude in three figures.
func Bytes(bytes float64) string {
	if bytes < 1000 {
		return fmt.Sprintf("%.0f B", bytes)
	}
	value, prefix := humanize.ComputeSI(bytes)
	if value >= 100 {
		return fmt.Sprintf("%.0f %sB", value, prefix)
	}
	return fmt.Sprintf("%.3g %sB", value, prefix)
}
