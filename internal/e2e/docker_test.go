//go:build unix

package e2e

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/loopback"
	"github.com/ludolph-cluster/ludolph/internal/reference"
)

var services = []string{"coordinator1", "coordinator2", "coordinator3"}

// deployment is deploy/docker-compose.yml under a project name, an image name
// and ports of its own.
type deployment struct {
	t       *testing.T
	project string
	folder  string
	compose []string
	env     []string
	// through is the service in which clients run.
	through string
}

func newDeployment(t *testing.T) *deployment {
	t.Helper()
	if os.Getenv("LUDOLPH_TEST_DOCKER") == "" {
		t.Skip("needs Docker: set LUDOLPH_TEST_DOCKER=1")
	}
	folder, err := filepath.Abs("../../deploy")
	require.NoError(t, err)
	d := &deployment{t: t, project: "ludolph-test-" + strings.ToLower(rand.Text()[:8]), folder: folder, through: services[0]}
	d.env = append(os.Environ(), "COMPOSE_PROJECT_NAME="+d.project, "LUDOLPH_IMAGE="+d.project)
	for i := range services {
		address := loopback.Address(t)
		for name, port := range map[string]bus.Port{"PORT": bus.ClientPort, "HTTP_PORT": bus.HTTPPort} {
			_, number, err := net.SplitHostPort(portOf(t, address, port))
			require.NoError(t, err)
			d.env = append(d.env, fmt.Sprintf("LUDOLPH_%s%d=%s", name, i+1, number))
		}
	}
	d.compose = []string{"docker", "compose"}
	if _, err := d.try("docker", "compose", "version"); err != nil {
		d.compose = []string{"docker-compose"}
	}
	d.compose = append(d.compose, "-f", filepath.Join(folder, "docker-compose.yml"))
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(d.runCompose("logs", "--no-color", "--tail", "30"))
		}
		d.runCompose("down", "--volumes", "--timeout", "0")
		d.run("docker", "rmi", d.project)
	})
	return d
}

func (d *deployment) try(argv ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 3*patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	var stderr strings.Builder
	cmd.Env, cmd.Stderr = d.env, &stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%v: %w: %s", argv, err, &stderr)
	}
	return strings.TrimSpace(string(output)), nil
}

func (d *deployment) run(argv ...string) string {
	d.t.Helper()
	output, err := d.try(argv...)
	require.NoError(d.t, err)
	return output
}

func (d *deployment) runCompose(args ...string) string {
	d.t.Helper()
	return d.run(slices.Concat(d.compose, args)...)
}

func (d *deployment) up() {
	d.t.Helper()
	d.run(filepath.Join(d.folder, "up"), "--scale", "worker=3")
}

func (d *deployment) containers(service string) []string {
	d.t.Helper()
	return strings.Fields(d.run("docker", "ps", "--all", "--quiet", "--filter", "label=com.docker.compose.project="+d.project,
		"--filter", "label=com.docker.compose.service="+service))
}

func (d *deployment) client(args ...string) []string {
	return slices.Concat([]string{"docker", "exec", d.containers(d.through)[0], "coordinator"}, args)
}

func (d *deployment) status() status {
	d.t.Helper()
	var output string
	await(d.t, "the status", func() bool {
		var err error
		output, err = d.try(d.client("status", "--json")...)
		return err == nil
	})
	return decode[status](d.t, output)
}

func (d *deployment) job() job {
	d.t.Helper()
	jobs := d.status().Jobs
	require.Len(d.t, jobs, 1)
	require.NotEqual(d.t, "failed", jobs[0].State)
	return jobs[0]
}

// strikeMidJob starts a job, calls strike when part of it is done, checks the
// digits and removes the job.
func (d *deployment) strikeMidJob(strike func()) {
	d.t.Helper()
	row := reference.Find("pi", 10, max(piRow(d.t).Digits, 10_000_000))
	await(d.t, "the whole cluster", func() bool {
		s := d.status()
		return countUp(s.Coordinators) == len(services) && countUp(s.Workers) == 3
	})
	// A share of a processor each makes the job long enough for slow commands.
	d.run(append([]string{"docker", "update", "--cpus", "0.1"}, d.containers("worker")...)...)
	id := d.run(d.client(submitArgs(row)...)...)
	awaitMidJob(d.t, d.job, func() {})
	strike()
	d.run(append([]string{"docker", "update", "--cpus", "1"}, d.containers("worker")...)...)
	await(d.t, "the end of the job", func() bool { return d.job().State == "done" })
	require.NoError(d.t, row.Check([]byte(d.run(d.client("download", id, "--out", "-")...))))
	d.run(d.client("remove", id)...)
}

// leader returns the leader's service, and moves the clients to another.
func (d *deployment) leader() string {
	d.t.Helper()
	service, _, _ := strings.Cut(d.status().Leader, ":")
	d.through = services[(slices.Index(services, service)+1)%len(services)]
	return service
}

func TestDocker(t *testing.T) {
	d := newDeployment(t)
	d.up()
	digits := d.runCompose("exec", "-T", "coordinator1", "coordinator", "submit", "pi", "--digits", "10", "--wait", "--out", "-")
	assert.Equal(t, "3.1415926535", digits)
	d.run(d.client("remove", d.job().ID)...)
	assert.Equal(t, "65532:65532", d.run("docker", "inspect", "--format", "{{.Config.User}}", d.project))

	t.Log("the leader is cut off, and reconnected")
	d.strikeMidJob(func() {
		service, network := d.leader(), d.project+"_default"
		d.run("docker", "network", "disconnect", network, d.containers(service)[0])
		cut := time.Now()
		await(t, "another leader", func() bool { return !strings.HasPrefix(d.status().Leader, service) })
		first := d.job()
		await(t, "progress", func() bool { return d.job().Progress > first.Progress })
		t.Logf("work went on after %v", time.Since(cut).Round(time.Millisecond))
		d.run("docker", "network", "connect", "--alias", service, network, d.containers(service)[0])
	})

	t.Log("the leader and a worker are killed")
	d.strikeMidJob(func() {
		victims := []string{d.containers(d.leader())[0], d.containers("worker")[0]}
		d.run(append([]string{"docker", "kill"}, victims...)...)
		d.run(append([]string{"docker", "start"}, victims...)...)
	})

	t.Log("the leader's volume is lost")
	d.strikeMidJob(func() {
		service := d.leader()
		d.run("docker", "rm", "--force", d.containers(service)[0])
		d.run("docker", "volume", "rm", d.project+"_"+service)
		d.runCompose("up", "--detach", "--no-deps", service)
	})

	t.Log("all go down, and up on the same volumes")
	d.strikeMidJob(func() {
		d.runCompose("down", "--timeout", "0")
		d.up()
	})
}
