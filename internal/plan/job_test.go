package plan

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/reference"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

func playRows(t *testing.T, resources Resources, rows []reference.Row) (waves int) {
	for _, row := range rows {
		t.Run(fmt.Sprint(row.Expr, " ", row.Digits), func(t *testing.T) {
			m := newMachine(t, resources)
			text, outcome, err := m.job(request(t, row.Expr, row.Digits, row.Base, task.VerifyAuto))
			require.NoError(t, err)
			require.NoError(t, row.Check([]byte(text)))
			require.True(t, outcome.Proved)
			require.GreaterOrEqual(t, len(outcome.Checks), 3)
			waves += m.tasks[task.ShardWave]
		})
	}
	return waves
}

func TestJobsMatchTheReference(t *testing.T) {
	require.Zero(t, playRows(t, roomy, reference.Rows(10_000, reference.Series, reference.Functions)))
}

func TestShardedJobsMatchTheReference(t *testing.T) {
	rows := reference.Rows(10_000, reference.Series)
	if testing.Short() {
		rows = rows[:2]
	}
	require.Positive(t, playRows(t, cramped, rows))
}

func TestShardedJobsAgreeWithThoseInMemory(t *testing.T) {
	for i, text := range []string{"-sqrt(2)", "log(3)", "sin(e)", "euler", "agm(1,pi)", "1/8", "22/7-pi", "10^4000/7"} {
		if testing.Short() && i > 0 {
			break
		}
		r := request(t, text, 4_000, []int{10, 16, 7}[i%3], task.VerifyAuto)
		want, _, err := newMachine(t, roomy).job(r)
		require.NoError(t, err, text)
		got, _, err := newMachine(t, cramped).job(r)
		require.NoError(t, err, text)
		require.Equal(t, want, got, text)
	}
}

func TestManyWorkersGetManyTasks(t *testing.T) {
	row := reference.Find("pi", 10, 1_000_000)
	m := newMachine(t, Resources{Workers: 16, Threads: 1, Memory: 1 << 30})
	text, _, err := m.job(request(t, "pi", row.Digits, 10, task.VerifyAuto))
	require.NoError(t, err)
	require.NoError(t, row.Check([]byte(text)))
	require.Greater(t, m.tasks[task.Series], 1)
	require.Equal(t, m.tasks[task.Series]-1, m.tasks[task.Merge])
}

func TestValuesOnAndNearBoundaries(t *testing.T) {
	for _, c := range []struct {
		expr, want string
		proved     bool
	}{
		{"exp(0)", "1.0000000000", true},
		{"1/8", "0.1250000000", true},
		{"-1/10", "-0.1000000000", true},
		{"1/10-1/10^40", "0.0999999999", true},
		{"0", "0.0000000000", true},
		{"999", "999.0000000000", true},
		{"-exp(-1000)", "-0.0000000000", true},
		{"-pi/10^200", "-0.0000000000", true},
		{"exp(-1/10^200)", "0.9999999999", true},
		{"pi-pi+1-pi/10^300", "0.9999999999", true},
		{"sin(pi)", "0.0000000000", false},
		{"-sqrt(2)*sqrt(2)*sin(pi/2)", "-2.0000000000", false},
	} {
		text, outcome, err := newMachine(t, roomy).job(request(t, c.expr, 10, 10, task.VerifyAuto))
		require.NoError(t, err, c.expr)
		require.Equal(t, c.want, text, c.expr)
		require.Equal(t, c.proved, outcome.Proved, c.expr)
	}
}

func TestEveryLengthIsAPrefixOfALongerOne(t *testing.T) {
	var lengths []int64
	for n := range int64(100) {
		lengths = append(lengths, n+1)
	}
	for n := range int64(16) {
		lengths = append(lengths, 755+n) // around the six nines of pi
	}
	for k := 7; k < 14; k++ {
		lengths = append(lengths, 1<<k-1, 1<<k, 1<<k+1)
	}
	if testing.Short() {
		lengths = lengths[95:116]
	}
	for _, text := range []string{"pi", "e", "exp(1/3)"} {
		row := reference.Find(text, 10, 10_000)
		long, _, err := newMachine(t, roomy).job(request(t, text, row.Digits, 10, task.VerifyNone))
		require.NoError(t, err)
		require.NoError(t, row.Check([]byte(long)))
		for _, n := range lengths {
			got, _, err := newMachine(t, roomy).job(request(t, text, n, 10, task.VerifyAuto))
			require.NoError(t, err)
			require.True(t, strings.HasPrefix(long, got) && len(got) == int(n)+2, "%s to %d digits", text, n)
		}
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	_, err := Root(request(t, "log(0)", 10, 10, task.VerifyAuto))
	var refused *Refusal
	require.ErrorAs(t, err, &refused)
	require.Equal(t, BadRequest, refused.Reason)
	require.Contains(t, refused.Message, "log")
}
