//go:build unix

package main

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// TestMain lets a test run the command as a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv("OBSJSON_TEST_COMMAND") != "" {
		main()
	}
	os.Exit(m.Run())
}

func process(t *testing.T, program string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Env = append(os.Environ(), "OBSJSON_TEST_COMMAND=1")
	return cmd
}

func content(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.TrimSpace(string(data))
}

func countFiles(t *testing.T, folder string) int {
	t.Helper()
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	return len(entries)
}

func TestAReadOnlyFileIsNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "kept.json")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o444))
	got := invoke(pair, "convert", "-o", path)
	require.Equal(t, 1, got.status)
	require.Contains(t, got.stderr, "kept.json: it is read-only")
	require.Equal(t, "old", content(t, path))
}

func TestLinksStayLinks(t *testing.T) {
	folder := t.TempDir()
	in := func(name string) string { return filepath.Join(folder, name) }
	require.NoError(t, os.MkdirAll(in("deep/er"), 0o700))
	require.NoError(t, os.Symlink("deep/er", in("short")))
	require.NoError(t, os.Symlink("../absent.json", in("deep/er/dangling")))
	require.Equal(t, outcome{}, invoke(pair, "convert", "-o", in("short/dangling")))
	require.Equal(t, pair, content(t, in("deep/absent.json")))
	_, err := os.Readlink(in("deep/er/dangling"))
	require.NoError(t, err)

	require.NoError(t, os.Link(in("deep/absent.json"), in("deep/twin.json")))
	require.Equal(t, 1, invoke(ilist+"{", "convert", "-o", in("deep/twin.json")).status)
	require.Equal(t, pair, content(t, in("deep/absent.json")))
	require.Equal(t, outcome{}, invoke(ilist, "convert", "-o", in("deep/twin.json")))
	require.Equal(t, ilist, content(t, in("deep/absent.json")))
	require.Equal(t, 3, countFiles(t, in("deep")))

	require.NoError(t, os.Symlink("loop", in("loop")))
	require.Equal(t, 1, invoke(pair, "convert", "-o", in("loop")).status)
}

func TestTheOwnerAndThePermissionsHold(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can give a file to another user")
	}
	const owner, guest = 4101, 4102
	folder, err := os.MkdirTemp("", "obsjson-") // the folders above t.TempDir are closed to other users
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, os.RemoveAll(folder)) })
	program, path := filepath.Join(folder, "obsjson"), filepath.Join(folder, "data.json")
	binary, err := os.ReadFile(os.Args[0])
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(program, binary, 0o755))
	for _, c := range []struct {
		user             uint32
		file, folderMode os.FileMode
		want             string
	}{
		{0, 0o640, 0o755, pair}, {guest, 0o666, 0o777, pair}, {guest, 0o666, 0o755, pair}, {guest, 0o644, 0o777, "old"},
	} {
		require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
		require.NoError(t, errors.Join(os.Chown(path, owner, owner), os.Chmod(path, c.file),
			os.Chmod(folder, c.folderMode)))
		cmd := process(t, program, "convert", "-o", path)
		cmd.Stdin, cmd.SysProcAttr = strings.NewReader(pair),
			&syscall.SysProcAttr{Credential: &syscall.Credential{Uid: c.user, Gid: c.user}}
		said, err := cmd.CombinedOutput()
		require.Equal(t, c.want == pair, err == nil, "%+v: %s", c, said)
		require.Equal(t, c.want, content(t, path))
		info, err := os.Stat(path)
		require.NoError(t, err)
		stat := info.Sys().(*syscall.Stat_t)
		require.Equal(t, []uint32{owner, owner, uint32(c.file)}, []uint32{stat.Uid, stat.Gid, uint32(info.Mode())})
		require.Equal(t, 2, countFiles(t, folder))
	}
}

func TestASignalLeavesNoScratchFile(t *testing.T) {
	folder := t.TempDir()
	cmd := process(t, os.Args[0], "convert", "-o", filepath.Join(folder, "data.json"))
	stdin, err := cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	_, err = io.WriteString(stdin, pair)
	require.NoError(t, err)
	require.Eventually(t, func() bool { return countFiles(t, folder) == 1 }, time.Minute, time.Millisecond)
	require.NoError(t, cmd.Process.Signal(syscall.SIGTERM))
	require.EqualError(t, cmd.Wait(), "signal: terminated")
	require.Zero(t, countFiles(t, folder))
}
