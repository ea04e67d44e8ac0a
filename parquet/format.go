package parquet

import (
	"bytes"
	"io"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/parquet/internal/columns"
)

// Format makes package formats read and write Parquet, once it is put in [formats.ReadOptions.Formats] or
// [formats.WriteOptions.Formats].
func Format() formats.Format {
	return formats.Format{
		Name: "parquet", Extensions: []string{".parquet", ".geoparquet", ".pq"}, IsTable: true,
		Detect: func(start []byte) bool {
			// A page or the footer follows, and each starts with a field of 32 bits. A table may start with "PAR1" too.
			rest, ok := bytes.CutPrefix(start, []byte(columns.Magic))
			return ok && (len(rest) == 0 || rest[0] == 0x15)
		},
		NewTableSource: Source,
		NewSink: func(w io.Writer, options *formats.WriteOptions) (formats.Sink, error) {
			if options.Indent != "" || options.Information || options.Index != obsjson.IndexAuto {
				return nil, bridge.Invalidf("%s, %s and %s do not apply to parquet", note.Indent, note.Index,
					note.Information)
			}
			return NewWriter(w, &WriteOptions{Wide: options.Wide, Limits: options.Limits}), nil
		},
	}
}
