package columns

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errOtherSize = errors.New("it does not unpack to the size that it claims")

// The most bytes that one byte can stand for, in the codecs that fill a buffer of the whole size.
var mostRatios = map[format.CompressionCodec]int64{
	format.Snappy: 32, format.Lz4: 256, format.Lz4Raw: 256, format.Zstd: 32768,
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true))
})

// unpack returns exactly so many bytes.
func unpack(codec format.CompressionCodec, packed []byte, size int) (data []byte, err error) {
	if ratio, ok := mostRatios[codec]; ok && int64(size) > ratio*int64(len(packed)) {
		return nil, errOtherSize
	}
	switch {
	case codec == format.Uncompressed || len(packed) == 0:
		data = packed
	case codec == format.Snappy:
		if stated, _ := snappy.DecodedLen(packed); stated == size {
			data, err = snappy.Decode(nil, packed)
		}
	case codec == format.Zstd:
		var decoder *zstd.Decoder
		if decoder, err = zstdDecoder(); err == nil {
			data, err = decoder.DecodeAll(packed, make([]byte, 0, size))
		}
	case codec == format.Lz4 || codec == format.Lz4Raw:
		data, err = unpackLZ4(packed, make([]byte, size), codec == format.Lz4)
	case codec == format.Gzip:
		var r io.Reader
		if r, err = gzip.NewReader(bytes.NewReader(packed)); err == nil {
			data, err = io.ReadAll(io.LimitReader(r, int64(size)+1))
		}
	case codec == format.Brotli:
		data, err = io.ReadAll(io.LimitReader(brotli.NewReader(bytes.NewReader(packed)), int64(size)+1))
	default:
		err = fmt.Errorf("it is compressed with %v, which obsjson does not read", codec)
	}
	if err == nil && len(data) != size {
		err = errOtherSize
	}
	return data, err
}

// unpackLZ4 takes one block. Under the legacy codec, some writers frame their blocks as Hadoop does, each after its two
// sizes.
func unpackLZ4(packed, data []byte, mayBeFramed bool) ([]byte, error) {
	filled := 0
	for rest := packed; mayBeFramed && len(rest) >= 8; {
		length := uint64(binary.BigEndian.Uint32(rest[4:]))
		if length > uint64(len(rest)-8) {
			break
		}
		count, err := lz4.UncompressBlock(rest[8:8+length], data[filled:])
		if err != nil || uint32(count) != binary.BigEndian.Uint32(rest) {
			break
		}
		if filled, rest = filled+count, rest[8+length:]; len(rest) == 0 {
			return data[:filled], nil
		}
	}
	count, err := lz4.UncompressBlock(packed, data)
	return data[:count], err
}
