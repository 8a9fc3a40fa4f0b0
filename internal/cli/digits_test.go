package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/reference"
)

// succeed runs a command that must end with status 0, and returns its output.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	status, stdout, stderr := inProcess(t.Context(), args...)
	require.Equal(t, statusDone, status, "%q: %s", args, stderr)
	return stdout
}

func writeFile(t *testing.T, name, content string) string {
	require.NoError(t, os.WriteFile(name, []byte(content), 0o666))
	return name
}

func verdictOn(t *testing.T, content string, flags ...string) (verdict fileVerdict) {
	t.Helper()
	status, stdout, stderr := inProcess(t.Context(), append([]string{"verify", writeFile(t, "digits.txt", content), "--json"}, flags...)...)
	require.NoError(t, json.Unmarshal([]byte(stdout), &verdict), "%.30s: %s", content, stderr)
	require.Equal(t, map[bool]exitStatus{true: statusDone, false: statusMismatch}[verdict.Verified], status)
	return verdict
}

// tenThousand moves to an empty folder and returns pi to 10,000 digits.
func tenThousand(t *testing.T) string {
	t.Chdir(t.TempDir())
	pi := strings.TrimSpace(succeed(t, "run", "pi", "-n", "10000"))
	require.NoError(t, reference.Find("pi", 10, 10_000).Check([]byte(pi)))
	return pi
}

func TestDigitToolsAgreeOnEveryFormat(t *testing.T) {
	pi := tenThousand(t)
	writeFile(t, "clean.txt", pi)
	succeed(t, "run", "pi", "-n", "10000", "-o", "pi.txt.zst")
	succeed(t, "run", "pi", "-n", "10000", "-o", "pi.ycd", "--block-size", "765")
	succeed(t, "digits", "convert", "pi - 3.ycd", "-o", "one.ycd")
	for _, file := range []string{"clean.txt", "pi.txt.zst", "pi.ycd", "one.ycd"} {
		require.Equal(t, "999999\n", succeed(t, "digits", "show", file, "--from", "762", "--count", "6"))
		require.Equal(t, "762\n", succeed(t, "digits", "find", file, "999999"))
		require.Contains(t, succeed(t, "digits", "count", file), "0  968\n1  1026\n")
		require.Contains(t, succeed(t, "digits", "count", file), "chi-squared 9.318")
		require.Contains(t, succeed(t, "digits", "compare", file, "clean.txt"), "10,000 digits")
		require.Equal(t, pi+"\n", succeed(t, "digits", "convert", file, "-o", "-"))
		require.Equal(t, strings.HasPrefix(file, "pi"), strings.Contains(succeed(t, "verify", file), "so is its report"))
	}

	hexadecimal := strings.TrimSpace(succeed(t, "digits", "convert", "clean.txt", "--to-base", "16", "-o", "-"))
	require.Equal(t, fileVerdict{Verified: true, Expr: "pi", Digits: 8304, Base: 16}, verdictOn(t, hexadecimal))

	status, stdout, stderr := inProcess(t.Context(), "digits", "find", "clean.txt", "0123456789")
	require.Equal(t, statusDone, status)
	require.Empty(t, stdout)
	require.Contains(t, stderr, "not found in the 10,000 digits")
	status, _, stderr = inProcess(t.Context(), "digits", "compare", "pi.ycd", writeFile(t, "other.txt", pi[:5001]+"0"))
	require.Equal(t, statusMismatch, status)
	require.Contains(t, stderr, "position 5000")

	for _, args := range [][]string{
		{"digits", "find", "clean.txt", "12a"}, {"digits", "show", "clean.txt", "--from", "10001"}, {"digits", "count", "absent.txt"},
		{"digits", "convert", "clean.txt"}, {"digits", "convert", "clean.txt", "-o", "pi.ycd"}, {"digits", "compare", "clean.txt", "digits.txt"},
		{"run", "pi", "-n", "10", "--base", "7", "-o", "seven.ycd"}, {"verify", writeFile(t, "root.txt", "1.41421356")},
	} {
		status, _, stderr := inProcess(t.Context(), args...)
		require.Equal(t, statusBadInput, status, "%q: %s", args, stderr)
	}
	hidden, err := filepath.Glob(".*")
	require.NoError(t, err)
	require.Empty(t, hidden)
}

func TestVerifyNamesTheFirstWrongDigit(t *testing.T) {
	pi := tenThousand(t)
	changed := func(text string, position int) string {
		return text[:position+1] + fmt.Sprint((text[position+1]-'0'+5)%10) + text[position+2:]
	}
	for _, position := range []int{1, 5000, 10_000} {
		require.EqualValues(t, position, *verdictOn(t, changed(pi, position)).FirstWrongPosition)
	}
	for n := 1; n <= 20 && (n <= 2 || !testing.Short()); n++ {
		require.True(t, verdictOn(t, pi[:n+2]).Verified, n)
		require.EqualValues(t, n, *verdictOn(t, changed(pi[:n+2], n)).FirstWrongPosition)
	}
	require.Equal(t, fileVerdict{Verified: true, Rounded: true, Expr: "pi", Digits: 764, Base: 10}, verdictOn(t, pi[:762]+"5000"))
	require.True(t, verdictOn(t, "-1.4142135623", "--expr", "-√2").Verified)
	require.Zero(t, *verdictOn(t, "1.4142135623", "--expr", "-√2").FirstWrongPosition)
}

func TestVerifyChecksTheReport(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "run", "log(3)", "-n", "100", "--base", "5", "-o", "digits.txt")
	require.Contains(t, succeed(t, "verify", "digits.txt"), "so is its report")
	report, err := os.ReadFile("digits.txt.report.json")
	require.NoError(t, err)
	writeFile(t, "digits.txt.report.json", strings.Replace(string(report), `"residue": "`, `"residue": "1`, 1))
	status, _, stderr := inProcess(t.Context(), "verify", "digits.txt")
	require.Equal(t, statusMismatch, status)
	require.Contains(t, stderr, `"residue" in the report`)
}

func outsideOutput(t *testing.T, input, program string, args ...string) string {
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("%s is not installed", program)
	}
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdin = strings.NewReader(input)
	output, err := cmd.Output()
	require.NoError(t, err)
	return string(output)
}

func TestFilesOfOtherPrograms(t *testing.T) {
	pi := tenThousand(t)
	t.Run("gp", func(t *testing.T) {
		require.True(t, verdictOn(t, outsideOutput(t, `\p 5000`+"\nprint(Pi)\n", "gp", "-q")).Verified)
		require.True(t, verdictOn(t, outsideOutput(t, "default(realprecision, 5); print(Pi)", "gp", "-q")).Rounded)
		require.Equal(t, "euler", verdictOn(t, outsideOutput(t, "Euler\n", "gp")).Expr)
	})
	t.Run("CLN", func(t *testing.T) {
		require.True(t, verdictOn(t, outsideOutput(t, "", "pi", "5000")).Verified)
	})
	t.Run("bc", func(t *testing.T) {
		output := outsideOutput(t, "scale=500; 4*a(1)\n", "bc", "-l")
		joined := strings.ReplaceAll(output, "\\\n", "")
		right := 0
		for right < 502 && joined[right] == pi[right] {
			right++
		}
		verdict := verdictOn(t, output)
		require.Equal(t, right == 502, verdict.Verified)
		if right < 502 {
			require.EqualValues(t, right-1, *verdict.FirstWrongPosition)
		}
		require.True(t, verdictOn(t, outsideOutput(t, "scale=200; 1/7\n", "bc"), "--expr", "1/7").Verified)
	})
	t.Run("zstd", func(t *testing.T) {
		succeed(t, "run", "pi", "-n", "10000", "-o", "pi.txt.zst")
		require.Equal(t, pi, outsideOutput(t, "", "zstd", "-dc", "pi.txt.zst"))
	})
}

func TestFilesOfYCruncher(t *testing.T) {
	folder := os.Getenv("LUDOLPH_TEST_YCD")
	if folder == "" {
		t.Skip("set LUDOLPH_TEST_YCD to a folder with y-cruncher's first three files of a million decimal digits of pi")
	}
	t.Chdir(t.TempDir())
	require.Contains(t, succeed(t, "verify", folder), "pi to 3,000,000 digits")
	succeed(t, "run", "pi", "-n", "3m", "-o", "pi.ycd", "--block-size", "1m")
	require.Contains(t, succeed(t, "digits", "compare", folder, "pi.ycd"), "3,000,000 digits")
	for block := range 3 {
		theirs, err := os.ReadFile(filepath.Join(folder, fmt.Sprintf("Pi - Dec - Chudnovsky - %d.ycd", block)))
		require.NoError(t, err)
		ours, err := os.ReadFile(fmt.Sprintf("pi - %d.ycd", block))
		require.NoError(t, err)
		require.Len(t, ours, len(theirs))
		wholeWords := bytes.IndexByte(theirs, 0) + 1 + 8*(1_000_000/19)
		require.True(t, bytes.Equal(theirs[:wholeWords], ours[:wholeWords]))
	}
}
