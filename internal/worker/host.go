package worker

import (
	"os"
	"runtime"

	"github.com/klauspost/cpuid/v2"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/release"
)

func describeHost() bus.Host {
	hostname, _ := os.Hostname() // A report can do without.
	return bus.Host{
		Hostname: hostname,
		CPU:      cpuid.CPU.BrandName,
		Platform: runtime.GOOS + "/" + runtime.GOARCH,
		Version:  release.Version(),
	}
}
