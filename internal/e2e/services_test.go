//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/loopback"
)

func TestJobRunsOnASeparateNATSServer(t *testing.T) {
	skipUnlessLong(t)
	dir, address := t.TempDir(), loopback.Address(t)
	output, err := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s", "-o", dir, "github.com/nats-io/nats-server/v2").CombinedOutput()
	require.NoError(t, err, "%s", output)
	config := "listen: " + address + "\nauthorization { token: " + token + " }\njetstream { store_dir: data, sync_interval: always }\n"
	require.NoError(t, os.WriteFile(filepath.Join(dir, "nats.conf"), []byte(config), 0o600))
	server := outside(t, filepath.Join(dir, "nats-server"), "--config", filepath.Join(dir, "nats.conf")).start()

	c := newCluster(t, 1, 2, "LUDOLPH_NATS=nats://"+address).start()
	c.strikeMidJob(piRow(t), func() {
		server.kill()
		server.start()
	})
	c.requireDigits(piRow(t))
	filesBelow(t, server.dir, "ludolph-values", ".blk")
}

func TestJobRunsOnS3(t *testing.T) {
	skipUnlessLong(t)
	c := newCluster(t, 1, 2, s3Settings(t)...).start()
	c.strikeMidJob(piRow(t), c.killAll)
	c.start().requireDigits(piRow(t))
}

// s3Settings starts an S3 server, and returns the variables that make it the store.
func s3Settings(t *testing.T) []string {
	env := []string{"LUDOLPH_STORE=s3://" + loopback.Bucket + "/jobs", "LUDOLPH_S3_ENDPOINT=" + loopback.StartS3(t)}
	for name, value := range loopback.S3Environment {
		env = append(env, name+"="+value)
	}
	return env
}
