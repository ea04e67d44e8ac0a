package columns

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// This file has the encodings of Encodings.md in the specification.

// values are those of a page or a dictionary, as the encoding PLAIN has them.
type values struct {
	kind  format.Type
	count int
	data  []byte
	width int         // of each, in bytes
	spans [][2]uint32 // in the place of a width
}

func (v *values) at(i int) pq.Value {
	switch v.kind {
	case format.Boolean:
		return pq.BooleanValue(v.data[i/8]>>(i%8)&1 != 0)
	case format.Int32:
		return pq.Int32Value(int32(binary.LittleEndian.Uint32(v.data[4*i:])))
	case format.Int64:
		return pq.Int64Value(int64(binary.LittleEndian.Uint64(v.data[8*i:])))
	case format.Float:
		return pq.FloatValue(math.Float32frombits(binary.LittleEndian.Uint32(v.data[4*i:])))
	case format.Double:
		return pq.DoubleValue(math.Float64frombits(binary.LittleEndian.Uint64(v.data[8*i:])))
	case format.ByteArray:
		return pq.ByteArrayValue(v.data[v.spans[i][0]:v.spans[i][1]])
	default:
		return pq.ByteArrayValue(v.data[v.width*i:][:v.width])
	}
}

// decoder reads the bytes of a page.
type decoder struct {
	stream
	// reserve refuses memory that the limits do not allow.
	reserve func(bytes int64) error
}

// allows reports whether so many items of a size may be made.
func (d *decoder) allows(count, size int) bool {
	if d.err == nil {
		if err := d.reserve(int64(count) * int64(size)); err != nil {
			d.stop(err)
		}
	}
	return d.err == nil
}

// part returns a decoder of the next bytes. Its error is to be passed on with join.
func (d *decoder) part(length uint64) *decoder {
	data := d.take(length)
	return &decoder{stream{data, d.err}, d.reserve}
}

func (d *decoder) join(part *decoder) {
	if part.err != nil {
		d.stop(part.err)
	}
}

// bitsAt returns the item at a position among those of so many bits, of which the lowest come first.
func bitsAt(data []byte, position int, width uint64) uint64 {
	start := uint64(position) * width
	data, shift := data[start/8:], start%8
	if len(data) < 9 {
		var padded [9]byte
		copy(padded[:], data)
		data = padded[:]
	}
	return (binary.LittleEndian.Uint64(data)>>shift | uint64(data[8])<<(64-shift)) & (1<<width - 1)
}

// runs reads the hybrid of runs and packed bits. Its memory grows with the items that it finds, whatever the count.
func runs[T byte | uint32](d *decoder, count int, width uint64) (items []T) {
	if width > 32 {
		d.fail("its items have more than 32 bits")
	}
	for len(items) < count && d.err == nil {
		head, left := d.uvarint(), uint64(count-len(items))
		length, item, packed := min(head>>1, left), T(0), []byte(nil)
		if head&1 == 0 {
			item = T(d.fixed((width + 7) / 8))
		} else {
			length = min(8*length, left) // some writers leave out the padding of the last group
			packed = d.take((length*width + 7) / 8)
		}
		if !d.allows(int(length), bits.Len64(uint64(^T(0)))/8) {
			return nil
		}
		items = slices.Grow(items, int(length))
		for i := range int(length) {
			if packed != nil {
				item = T(bitsAt(packed, i, width))
			}
			items = append(items, item)
		}
	}
	return items
}

// levels reads those of repetition or of definition from so many bytes.
func (d *decoder) levels(length uint64, count int, highest byte) []byte {
	part := d.part(length)
	if highest == 0 {
		return nil
	}
	levels := runs[byte](part, count, uint64(bits.Len8(highest)))
	if d.join(part); len(levels) > 0 && slices.Max(levels) > highest {
		d.fail("it has a level that the schema does not allow")
	}
	return levels
}

// deltas reads DELTA_BINARY_PACKED.
func (d *decoder) deltas(count int) []int64 {
	blockSize, parts, total, last := d.uvarint(), d.uvarint(), d.uvarint(), d.varint()
	if blockSize == 0 || blockSize > 1<<20 || parts == 0 || parts > blockSize || blockSize%(8*parts) != 0 ||
		total != uint64(count) {
		d.fail("the head of its differences is wrong")
	}
	items := []int64{last}
	for len(items) < count && d.err == nil {
		least := d.varint()
		for _, width := range d.take(parts) {
			length := min(int(blockSize/parts), count-len(items))
			if length == 0 {
				break
			}
			// The last part need not be padded if nothing follows it.
			packed := d.take(max((uint64(length)*uint64(width)+7)/8,
				min(blockSize/parts*uint64(width)/8, uint64(len(d.data)))))
			if width > 64 {
				d.fail("its differences have more than 64 bits")
			}
			if !d.allows(length, 8) {
				break
			}
			for i := range length {
				last += least + int64(bitsAt(packed, i, uint64(width)))
				items = append(items, last)
			}
		}
	}
	if d.err != nil {
		return nil
	}
	return items[:count]
}

// values reads the rest of a page, in any encoding but that of a dictionary's keys.
func (d *decoder) values(leaf *Leaf, encoding format.Encoding, count int) *values {
	v := &values{kind: leaf.Type.V, count: count, width: leaf.width()}
	isText, isInteger := v.kind == format.ByteArray, v.kind == format.Int32 || v.kind == format.Int64
	switch {
	case count == 0:
	case encoding == format.Plain && v.kind == format.Boolean:
		v.data = d.take((uint64(count) + 7) / 8)
	case encoding == format.RLE && v.kind == format.Boolean:
		levels := d.levels(d.fixed(4), count, 1)
		v.data = make([]byte, (len(levels)+7)/8)
		for i, bit := range levels {
			v.data[i/8] |= bit << (i % 8)
		}
	case encoding == format.Plain && isText:
		d.plainTexts(v)
	case encoding == format.Plain && v.width > 0:
		v.data = d.take(uint64(count) * uint64(v.width))
	case encoding == format.ByteStreamSplit && v.width > 0:
		if streams := d.take(uint64(count) * uint64(v.width)); d.allows(len(streams), 1) {
			v.data = make([]byte, len(streams))
			for i, b := range streams {
				v.data[i%count*v.width+i/count] = b
			}
		}
	case encoding == format.DeltaBinaryPacked && isInteger:
		if items := d.deltas(count); d.allows(len(items), v.width) {
			v.data = make([]byte, 0, len(items)*v.width+8)
			for _, item := range items {
				v.data = binary.LittleEndian.AppendUint64(v.data, uint64(item))[:len(v.data)+v.width]
			}
		}
	case encoding == format.DeltaLengthByteArray && isText:
		d.suffixes(v, nil)
	case encoding == format.DeltaByteArray && (isText || v.kind == format.FixedLenByteArray):
		d.suffixes(v, d.deltas(count))
	default:
		d.stop(fmt.Errorf("found the encoding %v, which is none for the type %v", encoding, v.kind))
	}
	return v
}

// width is 0 for a type whose values are no fixed number of bytes.
func (l *Leaf) width() int {
	return map[format.Type]int{format.Int32: 4, format.Int64: 8, format.Int96: 12, format.Float: 4, format.Double: 8,
		format.FixedLenByteArray: max(0, int(l.TypeLength.V))}[l.Type.V]
}

func (d *decoder) plainTexts(v *values) {
	if v.data = d.data; v.count > len(d.data)/4 {
		d.stop(io.ErrUnexpectedEOF)
	}
	if !d.allows(v.count, 8) {
		return
	}
	v.spans = make([][2]uint32, v.count)
	for i := range v.spans {
		length := len(d.take(d.fixed(4)))
		end := len(v.data) - len(d.data)
		v.spans[i] = [2]uint32{uint32(end - length), uint32(end)}
	}
}

// suffixes reads texts after all their lengths. Each starts with so many bytes of the one before, unless shared is nil.
func (d *decoder) suffixes(v *values, shared []int64) {
	var before []byte
	for i, length := range d.deltas(v.count) {
		suffix, prefix := d.take(uint64(uint32(length))), 0
		if shared != nil {
			prefix = int(int32(shared[i]))
		}
		if prefix < 0 || prefix > len(before) || v.kind != format.ByteArray && prefix+len(suffix) != v.width {
			d.fail("the length of a value is wrong")
		}
		if !d.allows(1, prefix+len(suffix)+8) {
			return
		}
		start := len(v.data)
		v.data = append(append(v.data, before[:prefix]...), suffix...)
		before, v.spans = v.data[start:], append(v.spans, [2]uint32{uint32(start), uint32(len(v.data))})
	}
}
