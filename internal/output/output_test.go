package output

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func names(t *testing.T, dir string) []string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	found := []string{}
	for _, entry := range entries {
		found = append(found, entry.Name())
	}
	return found
}

func draftOf(t *testing.T, target Target, text string) Draft {
	t.Helper()
	draft, err := target.Begin()
	require.NoError(t, err)
	t.Cleanup(draft.Discard)
	_, err = io.WriteString(draft, text)
	require.NoError(t, err)
	return draft
}

func readBack(t *testing.T, draft Draft) string {
	t.Helper()
	stored, err := draft.ReadBack()
	require.NoError(t, err)
	defer stored.Close()
	text, err := io.ReadAll(stored)
	require.NoError(t, err)
	return string(text)
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestAFileAppearsOnlyAtTheCommit(t *testing.T) {
	dir := t.TempDir()
	target := Target{Path: filepath.Join(dir, "pi.txt")}
	require.NoError(t, target.Check())
	require.Empty(t, names(t, dir))

	draft := draftOf(t, target, "3.14")
	require.Equal(t, "3.14", readBack(t, draft))
	require.NoFileExists(t, target.Path)
	require.NoError(t, draft.Commit([]byte("{}")))
	draft.Discard()
	require.Equal(t, []string{"pi.txt", "pi.txt.report.json"}, names(t, dir))
	require.Equal(t, "3.14", contents(t, target.Path))
}

func TestOnlyForceReplacesAFile(t *testing.T) {
	dir := t.TempDir()
	target := Target{Path: filepath.Join(dir, "pi.txt")}
	late := draftOf(t, target, "3.141")
	require.NoError(t, os.WriteFile(target.Path, []byte("mine"), 0o600))
	require.NoError(t, os.WriteFile(target.Path+ReportSuffix, []byte("of mine"), 0o600))
	require.ErrorContains(t, target.Check(), "--force")
	require.ErrorContains(t, late.Commit([]byte("{}")), "--force")
	require.Equal(t, "mine", contents(t, target.Path))
	require.Equal(t, "of mine", contents(t, target.Path+ReportSuffix))
	late.Discard()

	target.Force = true
	require.NoError(t, draftOf(t, target, "3.14").Commit(nil))
	require.Equal(t, "3.14", contents(t, target.Path))
	require.Equal(t, []string{"pi.txt"}, names(t, dir), "the old report would describe another file")
}

func TestCheckNamesWhatIsWrong(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(dir, "taken"+ReportSuffix), 0o700))
	for complaint, target := range map[string]Target{
		"is a folder":       {Path: dir, Force: true},
		"names a folder":    {Path: dir + "/new/"},
		"cannot write":      {Path: filepath.Join(dir, "missing", "pi.txt")},
		"taken.report.json": {Path: filepath.Join(dir, "taken")},
		"--block-size":      {Path: filepath.Join(dir, "pi.txt"), BlockSize: 10},
		"needs 10 PB":       {Path: filepath.Join(dir, "pi.txt"), Digits: 1e16},
	} {
		require.ErrorContains(t, target.Check(), complaint)
	}
	require.Len(t, names(t, dir), 1)
}

func TestADraftIsContinuedByItsOwnerAlone(t *testing.T) {
	target := Target{Path: filepath.Join(t.TempDir(), "pi.txt"), Owner: "a"}
	draftOf(t, target, "3.1").Leave()

	other := target
	other.Owner = "b"
	draft, kept, err := other.Continue(6)
	require.NoError(t, err)
	require.Zero(t, kept)
	draft.Discard()

	draft, kept, err = target.Continue(6)
	require.NoError(t, err)
	defer draft.Discard()
	require.EqualValues(t, 3, kept)
	_, err = io.WriteString(draft, "415")
	require.NoError(t, err)
	require.Equal(t, "3.1415", readBack(t, draft))
}

func TestAPackedDraftThatACrashLeftIsBegunAgain(t *testing.T) {
	target := Target{Path: filepath.Join(t.TempDir(), "pi.txt.zst"), Digits: 4, Base: 10}
	require.NoError(t, os.WriteFile(target.draftName(target.Path), []byte("(zs"), 0o600))
	draft, kept, err := target.Continue(6)
	require.NoError(t, err)
	defer draft.Discard()
	require.Zero(t, kept)
}

func TestAStreamGetsNothingBeforeTheCommit(t *testing.T) {
	for _, length := range []int{10, spoolInMemory + 10} {
		var stream bytes.Buffer
		dir := t.TempDir()
		sevens := strings.Repeat("7", length)
		draft := draftOf(t, Target{Stream: &stream, SpoolDir: dir}, "0.")
		for _, text := range []string{sevens, "8"} {
			_, err := io.WriteString(draft, text)
			require.NoError(t, err)
		}
		require.Len(t, readBack(t, draft), length+3)
		require.Zero(t, stream.Len())
		require.NoError(t, draft.Commit([]byte("{}")))
		draft.Discard()
		require.Zero(t, strings.Compare("0."+sevens+"8\n", stream.String()))
		require.Empty(t, names(t, dir))
	}
}

func TestLinksAreFollowed(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("making links needs a privilege")
	}
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	require.NoError(t, os.Symlink(file, link))
	require.NoError(t, draftOf(t, Target{Path: link, Force: true}, "3.14").Commit(nil))
	require.Equal(t, "3.14", contents(t, file))
}
