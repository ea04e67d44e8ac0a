package columns

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// chunk is one column of a row group, of which it holds one page at a time.
type chunk struct {
	reader *Reader
	leaf   *Leaf
	codec  format.CompressionCodec
	start  int64 // of the page in hand
	next   int64 // of the one after it
	unread int64 // the cells in later pages

	dictionary                 *values
	dictionaryBytes, pageBytes int64
	page
}

// page is what is left of one.
type page struct {
	cells               int
	repetition, defined []byte // the levels, unless the column has none
	values              *values
	keys                []uint32 // into values, if that is the dictionary
	taken               int      // of the values or the keys
}

func (r *Reader) newChunk(leaf *Leaf, stored *format.ColumnChunk) (*chunk, error) {
	meta := &stored.MetaData
	c := &chunk{reader: r, leaf: leaf, codec: meta.Codec, next: meta.DataPageOffset, unread: meta.NumValues}
	if at := meta.DictionaryPageOffset; at >= int64(len(Magic)) && (at < c.next || c.next == 0) {
		c.next = at
	}
	switch {
	case stored.FilePath != "":
		return nil, sheet.Refusef("the column %s is in another file, %s: read that one", syntax.Quote(leaf.Header()),
			syntax.Quote(stored.FilePath))
	case meta.Type != leaf.Type.V:
		return nil, damaged(r.file.end, "the column %s has two types", syntax.Quote(leaf.Header()))
	}
	return c, nil
}

// read appends the cells of so many rows.
func (c *chunk) read(cells []pq.Value, rows int) ([]pq.Value, error) {
	for started := 0; ; {
		for c.cells == 0 && c.unread > 0 && (started < rows || c.leaf.Lists != nil) {
			if err := c.turnPage(); err != nil {
				return nil, err
			}
		}
		startsRow := len(c.repetition) == 0 || c.repetition[0] == 0
		switch {
		case started == rows && startsRow:
			return cells, nil
		case c.cells == 0:
			return nil, errors.New("it has fewer rows than its group")
		case startsRow:
			started++
		case started == 0:
			return nil, errors.New("it starts within a list")
		default:
			if err := c.reader.reserve(cellBytes); err != nil {
				return nil, err
			}
		}
		cells = append(cells, c.cell())
	}
}

func (c *chunk) cell() (v pq.Value) {
	var repetition, defined byte
	if c.cells--; c.repetition != nil {
		repetition, c.repetition = c.repetition[0], c.repetition[1:]
	}
	if c.defined != nil {
		defined, c.defined = c.defined[0], c.defined[1:]
	}
	if at := c.taken; defined == c.leaf.defined {
		if c.taken++; c.keys != nil {
			at = int(c.keys[at])
		}
		v = c.values.at(at)
	}
	if c.leaf.Lists != nil {
		return v.Level(int(repetition), int(defined), 0)
	}
	return v
}

func (c *chunk) turnPage() error {
	header, packed, err := c.nextPage()
	if err != nil {
		return err
	}
	held := c.reader.held
	d := &decoder{stream{data: packed}, c.reader.reserve}
	switch size := int(header.UncompressedPageSize); {
	case header.Type == format.DictionaryPage && header.DictionaryPageHeader.Valid &&
		header.DictionaryPageHeader.V.NumValues >= 0:
		c.unpack(d, size)
		c.dictionary = d.values(c.leaf, format.Plain, int(header.DictionaryPageHeader.V.NumValues))
		c.dictionaryBytes = c.reader.held - held
		return d.err
	case header.Type == format.DataPage && header.DataPageHeader.Valid:
		c.unpack(d, size)
		c.readVersion1(d, &header.DataPageHeader.V)
	case header.Type == format.DataPageV2 && header.DataPageHeaderV2.Valid:
		c.readVersion2(d, &header.DataPageHeaderV2.V, size)
	case header.Type != format.IndexPage:
		return errors.New("the head of a page is wrong")
	}
	c.pageBytes = c.reader.held - held
	return d.err
}

// nextPage returns the head and the bytes of a page.
func (c *chunk) nextPage() (*format.PageHeader, []byte, error) {
	file, header, length := c.reader.file, new(format.PageHeader), 0
	if c.start = c.next; c.start < int64(len(Magic)) || c.start >= file.end {
		c.start = file.end
		return nil, nil, errors.New("a page lies outside the file")
	}
	for window := int64(256); length == 0; window *= 16 { // a head does not say how long it is
		data, err := file.read(c.start, min(window, file.end-c.start))
		if err != nil {
			return nil, nil, inputError{err}
		}
		if length, err = decodeThrift(data, header); err != nil &&
			(!errors.Is(err, io.ErrUnexpectedEOF) || int64(len(data)) < window || window > 1<<20) {
			return nil, nil, err
		}
	}
	size := int64(header.CompressedPageSize)
	if c.next = c.start + int64(length) + size; size < 0 || c.next > file.end {
		return nil, nil, fmt.Errorf("a page claims %d bytes, which the file does not have", size)
	}
	if size > int64(file.limits.MaxBytes) {
		return nil, nil, c.reader.reserve(size)
	}
	packed, err := file.read(c.next-size, size)
	switch {
	case err != nil:
		return nil, nil, inputError{err}
	case header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(packed):
		return nil, nil, errors.New("the checksum of a page is wrong")
	}
	return header, packed, nil
}

// unpack takes the compression off the rest of a page.
func (c *chunk) unpack(d *decoder, size int) {
	if size < 0 {
		d.stop(errOtherSize)
	}
	if d.allows(size, 1) {
		c.reader.unpacked += int64(size)
		d.data, d.err = unpack(c.codec, d.data, size)
	}
}

func (c *chunk) startPage(d *decoder, cells int32) {
	if cells < 0 || int64(cells) > c.unread {
		d.fail("a page claims more values than its column has")
		cells = 0
	}
	c.page, c.unread = page{cells: int(cells)}, c.unread-int64(cells)
}

func (c *chunk) readVersion1(d *decoder, header *format.DataPageHeader) {
	levels := func(encoding format.Encoding, highest byte) []byte {
		if highest == 0 {
			return nil
		} else if encoding != format.RLE {
			d.stop(fmt.Errorf("its levels have the encoding %v, which obsjson does not read", encoding))
		}
		return d.levels(d.fixed(4), c.cells, highest)
	}
	c.startPage(d, header.NumValues)
	c.repetition = levels(header.RepetitionLevelEncoding, byte(len(c.leaf.Lists)))
	c.defined = levels(header.DefinitionLevelEncoding, c.leaf.defined)
	c.readValues(d, header.Encoding)
}

func (c *chunk) readVersion2(d *decoder, header *format.DataPageHeaderV2, size int) {
	c.startPage(d, header.NumValues)
	size -= len(d.data)
	c.repetition = d.levels(uint64(header.RepetitionLevelsByteLength), c.cells, byte(len(c.leaf.Lists)))
	c.defined = d.levels(uint64(header.DefinitionLevelsByteLength), c.cells, c.leaf.defined)
	if header.IsCompressed.V || !header.IsCompressed.Valid {
		c.unpack(d, size+len(d.data))
	} else {
		d.allows(len(d.data), 1)
	}
	c.readValues(d, header.Encoding)
}

func (c *chunk) readValues(d *decoder, encoding format.Encoding) {
	count := c.cells
	if c.leaf.defined > 0 {
		count = bytes.Count(c.defined, []byte{c.leaf.defined})
	}
	switch {
	case count == 0 || d.err != nil:
	case encoding != pq.PlainDictionary.Encoding() && encoding != format.RLEDictionary:
		c.values = d.values(c.leaf, encoding, count)
	case c.dictionary == nil:
		d.fail("it has no dictionary")
	default:
		c.values, c.keys = c.dictionary, runs[uint32](d, count, uint64(d.byte()))
		if d.err == nil && int64(slices.Max(c.keys)) >= int64(c.dictionary.count) {
			d.fail("it has a key that its dictionary lacks")
		}
	}
}
