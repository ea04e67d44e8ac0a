//go:build unix

package formats

import (
	"io/fs"
	"os"
	"syscall"
)

// canStandIn gives a new file the owner and the group of an old one, and reports whether
// renaming it over that one would then change nothing but the content.
func canStandIn(file *os.File, old fs.FileInfo) bool {
	stat, ok := old.Sys().(*syscall.Stat_t)
	return ok && stat.Nlink == 1 && file.Chown(int(stat.Uid), int(stat.Gid)) == nil
}
