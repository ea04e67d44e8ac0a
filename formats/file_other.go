//go:build !unix

package formats

import (
	"io/fs"
	"os"
)

// canStandIn is true where package os knows of no owner to keep.
func canStandIn(*os.File, fs.FileInfo) bool { return true }
