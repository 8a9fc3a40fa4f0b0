package loopback

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Bucket exists on each server that [StartS3] starts.
const Bucket = "bucket"

const (
	accessKey = "test-access"
	secretKey = "test-secret"
)

// S3Environment holds the variables with which a client is let in.
var S3Environment = map[string]string{
	"AWS_ACCESS_KEY_ID":     accessKey,
	"AWS_SECRET_ACCESS_KEY": secretKey,
	"AWS_SESSION_TOKEN":     "",
	"AWS_REGION":            "us-east-1",
}

// StartS3 runs an S3 server for the length of a test, and returns its URL.
func StartS3(t testing.TB) string {
	t.Helper()
	program, err := exec.LookPath("versitygw")
	if err != nil {
		t.Skip("needs an S3 server: go install github.com/versity/versitygw/cmd/versitygw@v1.8.0")
	}
	dir, address := t.TempDir(), Address(t)
	require.NoError(t, os.Mkdir(filepath.Join(dir, Bucket), 0o750))
	server := exec.CommandContext(t.Context(), program, "--quiet", "--port", address, "posix", dir)
	server.Env = []string{"ROOT_ACCESS_KEY=" + accessKey, "ROOT_SECRET_KEY=" + secretKey}
	require.NoError(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // killed by now, with the test's context
	AwaitPort(t, address)
	return "http://" + address
}

// AwaitPort waits until something listens on an address.
func AwaitPort(t testing.TB, address string) {
	t.Helper()
	require.Eventually(t, func() bool {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		return err == nil && conn.Close() == nil
	}, time.Minute, 20*time.Millisecond, "nothing listens on %s", address)
}
