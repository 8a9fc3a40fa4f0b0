package coordinator

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"regexp"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9.-]`)

// Folder returns the folder of the coordinator that others know by an address.
func Folder(stateDir string, address bus.Address) string {
	return filepath.Join(stateDir, "coordinator-"+unsafeInName.ReplaceAllString(address.String(), "_"))
}

// SoloFolder returns the folder of a job on one machine. It depends only on
// what decides the job's values, so that the same command finds it again.
func SoloFolder(stateDir string, request task.Request) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s\n%d\n%d\n%s", request.Expr, request.Digits, request.Base, request.Formula))
	return filepath.Join(stateDir, fmt.Sprintf("run-%x", sum[:8]))
}
