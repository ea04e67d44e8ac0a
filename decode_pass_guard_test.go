//go:build linux || darwin

package obsjson_test

import (
	"os"
	"runtime/debug"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// The scanner reads whole blocks without a check of its own. Here the input has memory that cannot be read on one side.
func TestNothingIsReadOutsideTheInput(t *testing.T) {
	page := os.Getpagesize()
	memory, err := syscall.Mmap(-1, 0, 3*page, syscall.PROT_NONE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	require.NoError(t, err)
	defer func() { require.NoError(t, syscall.Munmap(memory)) }()
	open := memory[page : 2*page]
	require.NoError(t, syscall.Mprotect(open, syscall.PROT_READ|syscall.PROT_WRITE))
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))

	for seed := range 40 {
		s := sample.New(seed)
		whole := document(`"id":"an id of more than thirty-two bytes","k":{"é":"\u00e9"},` +
			`"location":[ -123456.123456789 ,2],` +
			`"datation":"2026-03-02T08:15:00Z","result":[123456789012345.5,        1],"property":` + propertyList(s))
		for _, data := range [][]byte{whole, transcribed(whole)} {
			for length := range min(len(data), 700) + 1 {
				for _, input := range [][]byte{open[:length], open[page-length:]} {
					copy(input, data)
					require.NotPanics(t, func() { obsjson.TakesOnePass(input, nil) }, "%q", data[:length])
				}
			}
		}
	}
}
