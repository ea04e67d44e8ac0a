// Package columns reads the cells of a Parquet file, a few rows at a time.
//
// It takes the format's structures from parquet-go, but not its reader, which sets memory aside for whatever size a
// file claims. Here every claim is held against the bytes that are there, and against the limits.
package columns

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/format"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Magic starts and ends a file.
const Magic = "PAR1"

// File is one whose footer has been read.
type File struct {
	Leaves []Leaf
	Rows   int
	// Metadata is what its writer has put in the footer.
	Metadata []format.KeyValue

	input  io.ReaderAt
	end    int64 // of the pages
	groups []format.RowGroup
	limits syntax.Limits
}

// Leaf is a column that has values.
type Leaf struct {
	*format.SchemaElement
	// Path has the names of the groups around it and its own, without those that only wrap the items of a list.
	Path []string
	// Lists has, for each list around it from the outermost, the level of definition at which that has an item.
	Lists []byte

	defined byte // the level at which it has a value
}

func damaged(offset int64, format string, args ...any) *syntax.Fault {
	fault := syntax.Faultf(syntax.ErrSyntax, -1, format, args...)
	fault.Offset = offset
	return fault
}

// Open reads the footer.
func Open(input io.ReaderAt, size int64, limits syntax.Limits) (*File, error) {
	f := &File{input: input, limits: limits}
	footer, err := f.footer(size)
	if err != nil {
		return nil, err
	}
	var meta format.FileMetaData
	if _, err := decodeThrift(footer, &meta); err != nil {
		return nil, damaged(f.end, "the footer is damaged: %v", err)
	}
	if meta.EncryptionAlgorithm.Value != nil {
		return nil, errEncrypted()
	}
	f.Metadata, f.groups = meta.KeyValueMetadata, meta.RowGroups
	if len(meta.Schema) == 0 {
		return nil, damaged(f.end, "the footer has no schema")
	}
	if rest, err := f.addChildren(Leaf{SchemaElement: &meta.Schema[0]}, meta.Schema[1:], 0); err != nil {
		return nil, err
	} else if len(rest) > 0 || len(f.Leaves) == 0 {
		return nil, damaged(f.end, "the schema has no columns, or some that belong to no group")
	}
	for i, group := range f.groups {
		if len(group.Columns) != len(f.Leaves) || group.NumRows < 0 || group.NumRows > int64(math.MaxInt-f.Rows) {
			return nil, damaged(f.end, "row group %d claims %d rows in %d columns, and the schema has %d", i+1,
				group.NumRows, len(group.Columns), len(f.Leaves))
		}
		f.Rows += int(group.NumRows)
	}
	if meta.NumRows != int64(f.Rows) && meta.NumRows != 0 { // some early writers leave it out
		return nil, damaged(f.end, "the footer claims %d rows, and its row groups %d", meta.NumRows, f.Rows)
	}
	return f, nil
}

func errEncrypted() error {
	return sheet.Refusef("the Parquet file is encrypted, and obsjson has no way to take its key")
}

// footer returns the bytes that stand before their length and the last magic.
func (f *File) footer(size int64) ([]byte, error) {
	const frame = 12
	start, err := f.read(0, min(size, int64(len(Magic))))
	switch {
	case err != nil:
		return nil, err
	case string(start) == "PARE":
		return nil, errEncrypted()
	case string(start) != Magic[:len(start)]:
		return nil, damaged(0, "found %s, expected Parquet, which starts with %q", syntax.Quote(string(start)), Magic)
	}
	tail, err := f.read(max(0, size-8), min(size, 8))
	if err != nil {
		return nil, err
	}
	if size < frame || string(tail[4:]) != Magic {
		cut := syntax.Cut(0, "the footer of Parquet: the file is cut short, or still being written")
		cut.Offset = size
		return nil, cut
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	switch f.end = size - 8 - length; {
	case length > size-frame:
		return nil, damaged(size-8, "the footer claims %d bytes, and the file has %d", length, size)
	case length > int64(f.limits.MaxBytes):
		return nil, f.limits.TooLarge()
	}
	return f.read(f.end, length)
}

func (f *File) read(offset, length int64) ([]byte, error) {
	data := make([]byte, length)
	if count, err := f.input.ReadAt(data, offset); count < len(data) {
		if errors.Is(err, io.EOF) {
			err = damaged(offset+int64(count), "the file has become shorter while it was read")
		}
		return nil, err
	}
	return data, nil
}

// addChildren takes those of a group from the start of a schema, which lists its tree depth first.
func (f *File) addChildren(group Leaf, schema []format.SchemaElement, depth int) (rest []format.SchemaElement,
	err error) {
	if depth > min(f.limits.MaxDepth, math.MaxUint8-1) {
		return nil, f.limits.TooDeep(-1)
	}
	for range group.NumChildren.V {
		if len(schema) == 0 {
			return nil, damaged(f.end, "the schema lacks some columns of %s", syntax.Quote(group.Name))
		}
		child := group
		child.SchemaElement, schema = &schema[0], schema[1:]
		if child.RepetitionType.V != format.Required {
			child.defined++
		}
		if child.isRepeated() {
			child.Lists = append(slices.Clip(child.Lists), child.defined)
		}
		isWrapper := child.isRepeated() && group.NumChildren.V == 1 ||
			group.isRepeated() && (child.Name == "element" || child.Name == "item")
		if !isWrapper || depth == 0 {
			child.Path = append(slices.Clip(child.Path), strings.ToValidUTF8(child.Name, "\uFFFD"))
		}
		if child.NumChildren.V > 0 || !child.Type.Valid {
			if schema, err = f.addChildren(child, schema, depth+1); err != nil {
				return nil, err
			}
		} else if f.Leaves = append(f.Leaves, child); len(f.Leaves) > sheet.MostColumns(f.limits) {
			return nil, f.limits.TooManyFeatures(-1)
		}
	}
	return schema, nil
}

func (l *Leaf) isRepeated() bool { return l.RepetitionType.V == format.Repeated }

// Header returns the path as one name.
func (l *Leaf) Header() string { return strings.Join(l.Path, ".") }
