package obsjson_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

// This file has a slow reader of the packed profile that follows docs/packed.md line by line, and shares no code with
// the library. It rewrites a packed document as a compact one, and trusts its input.

type pageReader struct {
	data   []byte
	others []any
	seen   map[string]bool // the parts of the page that it has needed
}

func (r *pageReader) saw(what string, which int64) int64 {
	r.seen[fmt.Sprint(what, " ", which)] = true
	return which
}

func (r *pageReader) byte() int64 {
	b := r.data[0]
	r.data = r.data[1:]
	return int64(b)
}

func (r *pageReader) uint() (n int64) {
	for shift := 0; ; shift += 7 {
		b := r.byte()
		if n |= (b & 127) << shift; b < 128 {
			return n
		}
	}
}

func zigzagged(n int64) int64 {
	if n&1 == 0 {
		return int64(uint64(n) / 2)
	}
	return -int64(uint64(n)/2) - 1
}

func (r *pageReader) int() int64 { return zigzagged(r.uint()) }

// pageBits is a bit string, which takes a byte from its reader whenever it needs one.
type pageBits struct {
	from       *pageReader
	byte, left int64
}

func (b *pageBits) bits(w int64) (n int64) {
	for range w {
		if b.left == 0 {
			b.byte, b.left = b.from.byte(), 8
		}
		b.left--
		n = n*2 + b.byte>>b.left&1
	}
	return n
}

func (b *pageBits) gamma() int64 {
	var z int64
	for b.bits(1) == 0 {
		z++
	}
	return 1<<z + b.bits(z) - 1
}

func (r *pageReader) integers(n int64) []int64 {
	x := make([]int64, n)
	if n == 0 {
		return x
	}
	switch kind := r.saw("kind", r.byte()); kind {
	case 0:
		return slices.Repeat([]int64{r.int()}, int(n))
	case 1:
		offset, divisor, b := r.int(), r.uint(), pageBits{from: r}
		w := b.bits(6) + 1
		for i := range x {
			x[i] = offset + divisor*b.bits(w)
		}
	case 2:
		offset, divisor := r.int(), r.uint()
		for i, value := range r.codedValues(n) {
			x[i] = offset + divisor*value
		}
	default:
		lag := r.uint()
		r.saw("lag", min(lag, 2))
		x[0] = r.int()
		for j, d := range r.integers(n - 1) {
			if i := int64(j + 1); i < lag {
				x[i] = d + x[i-1]
			} else {
				x[i] = d + x[i-lag]
			}
		}
	}
	return x
}

type pageState struct{ token, rank int64 }

func pageTable(roots []int64, states int64) []pageState {
	var u, weights int64
	for _, root := range roots {
		u, weights = u+min(root, 1), weights+root*root
	}
	shares := make([]int64, len(roots))
	for t, root := range roots {
		if root > 0 {
			shares[t] = 1 + root*root*(states-u)/weights
		}
	}
	shares[slices.Index(roots, slices.Max(roots))] += states - total(shares)
	table, state := make([]pageState, states), int64(0)
	for t, share := range shares {
		for range share {
			table[state].token, state = int64(t), (state+states/2+states/8+3)%states
		}
	}
	lower := map[int64]int64{}
	for state, s := range table {
		table[state].rank = shares[s.token] + lower[s.token]
		lower[s.token]++
	}
	return table
}

func total(numbers []int64) (sum int64) {
	for _, n := range numbers {
		sum += n
	}
	return sum
}

func (r *pageReader) codedValues(n int64) (values []int64) {
	length := r.uint()
	r.saw("raw bytes", min(length, 1))
	raw, b := pageBits{from: &pageReader{data: r.data[:length]}}, pageBits{from: r}
	r.data = r.data[length:]
	m, tokens := b.bits(3), make([]int64, b.bits(8)+1)
	tokens[0] = zigzagged(b.gamma())
	for i := 1; i < len(tokens); i++ {
		tokens[i] = tokens[i-1] + 1 + b.gamma()
	}
	log, tables := b.bits(3)+5, make([][]pageState, b.bits(3)+1)
	r.saw("contexts", int64(min(len(tables), 2)))
	chosen, context := make([]int64, len(tokens)), int64(0)
	for i := range chosen {
		if len(tables) > 1 && b.bits(1) == 1 {
			context = b.bits(3)
		}
		chosen[i] = context
	}
	for c := range tables {
		roots, root := make([]int64, len(tokens)), int64(0)
		for i := range roots {
			root += zigzagged(b.gamma())
			roots[i] = root
		}
		tables[c] = pageTable(roots, 1<<log)
	}
	for state, context := b.bits(log), int64(0); int64(len(values)) < n; {
		s, k := tables[context][state], int64(0)
		for s.rank<<k < 1<<log {
			k++
		}
		state, context = s.rank<<k-1<<log+b.bits(k), chosen[s.token]
		t := tokens[s.token]
		size := max(t, -t)
		e := max(size>>m-1, 0)
		value := (size-e<<m)<<e + raw.bits(e)
		if t < 0 {
			value = -value
		}
		values = append(values, value)
	}
	return values
}

func tenTo(n int64) float64 {
	f, _ := strconv.ParseFloat(fmt.Sprint("1e", n), 64)
	return f
}

func each[T any](items []T, convert func(i int, item T) any) (converted []any) {
	for i, item := range items {
		converted = append(converted, convert(i, item))
	}
	return converted
}

func (r *pageReader) numbers(n int64) (items []any) {
	switch mode := r.saw("mode", r.byte()); mode {
	case 0:
		return make([]any, n)
	case 1:
		return each(r.integers(n), func(_ int, position int64) any { return r.others[position] })
	case 2, 3:
		s, x, nudges := r.uint(), r.integers(n), make([]int64, n)
		if mode == 3 {
			nudges = r.integers(n)
		}
		return each(x, func(i int, x int64) any {
			return math.Float64frombits(math.Float64bits(float64(x)/tenTo(s)) + uint64(nudges[i]))
		})
	case 4:
		least := int64(tenTo(r.uint() - 1))
		return each(r.integers(n), func(_ int, code int64) any {
			rank, sign := code, 1.0
			if code < 0 {
				rank, sign = -1-code, -1
			}
			mantissa, x := float64(least+rank%(9*least)), rank/(9*least)-22
			if x < 0 {
				return sign * mantissa / tenTo(-x)
			}
			return sign * mantissa * tenTo(x)
		})
	case 5:
		return each(r.integers(n), func(_ int, bits int64) any { return math.Float64frombits(uint64(bits)) })
	case 6:
		entries := r.numbers(r.uint())
		return each(r.integers(n), func(_ int, position int64) any { return entries[position] })
	case 7:
		k := r.uint()
		a, b := r.integers(k), r.integers(k)
		first, second := r.numbers(total(a)), r.numbers(total(b))
		for i := range k {
			items, first = append(items, first[:a[i]]...), first[a[i]:]
			items, second = append(items, second[:b[i]]...), second[b[i]:]
		}
	default:
		for _, length := range r.integers(r.uint()) {
			items = append(items, r.numbers(length)...)
		}
	}
	return items
}

// instants returns their texts, and their seconds.
func (r *pageReader) instants(n int64, from []int64) (texts []any, seconds []int64) {
	seconds = r.integers(n)
	nanoseconds := r.integers(n)
	return each(r.integers(n), func(i int, spelling int64) any {
		seconds[i] += from[i]
		form := r.saw("form", spelling&7)
		layout := map[int64]string{
			0: "2006-01-02T15:04:05.000000000Z07:00", 1: "2006-01-02T15:04:05.000000000", 3: time.DateOnly,
		}[form%4]
		text := time.Unix(seconds[i]-form/4, nanoseconds[i]).In(time.FixedZone("", int(spelling>>3)*60)).Format(layout)
		if form >= 4 {
			text = text[:17] + "60" + text[19:]
		}
		return text
	}), seconds
}

func (r *pageReader) texts(n int64) []any {
	lengths, shared := r.integers(n), r.integers(n)
	var rest, text []byte
	for left := total(lengths) - total(shared); left > 0; left -= 65536 {
		for _, b := range r.integers(min(left, 65536)) {
			rest = append(rest, byte(b))
		}
	}
	return each(lengths, func(i int, length int64) any {
		text, rest = slices.Concat(text[:shared[i]], rest[:length-shared[i]]), rest[length-shared[i]:]
		return string(text)
	})
}

// list returns values as compact CBOR has them, and the features by which they are sorted.
func (r *pageReader) list(bareType string) (values []any, sortedBy []int64) {
	shape, n, typeKey := r.byte(), r.uint(), "datvalue"
	switch r.saw("shape", shape%16) {
	case 1:
		for range r.uint() {
			sortedBy = append(sortedBy, r.uint())
		}
		fallthrough
	case 0:
		return r.numbers(n), sortedBy
	case 2:
		values, _ = r.instants(n, make([]int64, n))
	case 3:
		starts, seconds := r.instants(n, make([]int64, n))
		ends, _ := r.instants(n, seconds)
		values = each(starts, func(i int, start any) any { return [][]any{{start, ends[i]}} })
	case 4, 5:
		lons, lats, altitudes := r.numbers(n), r.numbers(n), make([]any, n)
		if typeKey = "locvalue"; shape%16 == 5 {
			altitudes = r.numbers(n)
		}
		values = each(lons, func(i int, lon any) any {
			if altitudes[i] == nil {
				return []any{lon, lats[i]}
			}
			return []any{lon, lats[i], altitudes[i]}
		})
	case 6:
		values, typeKey = r.texts(n), "namvalue"
	default:
		values, typeKey = make([]any, n), bareType
	}
	names := slices.Repeat([]any{""}, int(n))
	if r.saw("named", shape/16) == 1 {
		names = r.texts(n)
	}
	return each(values, func(i int, value any) any { return map[string]any{typeKey: map[any]any{names[i]: value}} }),
		nil
}

// index returns the keys of each feature.
func (r *pageReader) index(lengths []int64, n int64) [][]int64 {
	keys := make([][]int64, len(lengths))
	for i := range keys {
		keys[i] = make([]int64, n)
	}
	var inCell []int64
	for range r.uint() {
		inCell = append(inCell, r.uint())
	}
	if inCell != nil {
		var queues [][]int64
		for _, length := range r.integers(r.uint()) {
			queues = append(queues, r.integers(length))
		}
		r.saw("queues", int64(min(len(queues), 2)))
		for row, cell := int64(0), int64(0); row < n; row++ {
			queue := &queues[cell%int64(len(queues))]
			cell, *queue = cell+(*queue)[0], (*queue)[1:]
			digits := cell
			for _, f := range slices.Backward(inCell) {
				keys[f][row], digits = digits%lengths[f], digits/lengths[f]
			}
		}
	}
	for len(r.data) > 0 {
		f, l := r.uint(), r.uint()
		if r.saw("leader", min(l, 1)) == 0 {
			keys[f] = r.integers(n)
			continue
		}
		byLeader := r.integers(lengths[l-1])
		for row := range n {
			keys[f][row] = byLeader[keys[l-1][row]]
		}
	}
	return keys
}

// productKeys follows docs/format.md. We write each coupling as a follower and an earlier leader.
func productKeys(order []any, coupled map[any]any, lengths []int64, n int64) [][]int64 {
	keys, stride := make([][]int64, len(order)), int64(1)
	for f, name := range slices.Backward(order) {
		if _, follows := coupled[name]; !follows {
			for row := range n {
				keys[f] = append(keys[f], row/stride%lengths[f])
			}
			stride *= lengths[f]
		}
	}
	for follower, leader := range coupled {
		keys[slices.Index(order, follower)] = keys[slices.Index(order, leader)]
	}
	return keys
}

func parseCBOR[T any](t *testing.T, data []byte) (parsed T) {
	if data != nil {
		require.NoError(t, cborUnlimited(t).Unmarshal(data, &parsed))
	}
	return parsed
}

func isByteString(item cbor.RawMessage) bool { return len(item) > 0 && item[0]>>5 == 2 }

// anyList reads a list, packed or not.
func anyList(t *testing.T, item cbor.RawMessage, bareType string, seen map[string]bool) (values []any,
	sortedBy []int64) {
	r := pageReader{seen: seen}
	if !isByteString(item) {
		items := parseCBOR[[]cbor.RawMessage](t, item)
		if len(items) == 0 || !isByteString(items[0]) {
			return each(items, func(_ int, item cbor.RawMessage) any { return item }), nil
		}
		r.saw("other values of major type", int64(items[1][0]>>5))
		r.others, _ = anyList(t, items[1], bareType, seen)
		item = items[0]
	}
	r.data = parseCBOR[[]byte](t, item)
	values, sortedBy = r.list(bareType)
	require.Empty(t, r.data)
	return values, sortedBy
}

func unpackByThePage(t *testing.T, data []byte, seen map[string]bool) []byte {
	const orderKey, featuresKey, resultsKey, coupledKey, sealKey uint64 = 0, 1, 2, 3, 5
	members := parseCBOR[map[any]cbor.RawMessage](t, data)
	if members[sealKey] == nil {
		return data
	}
	require.Equal(t,
		binary.BigEndian.AppendUint32([]byte{1}, crc32.Checksum(data[:len(data)-4], crc32.MakeTable(crc32.Castagnoli))),
		parseCBOR[[]byte](t, members[sealKey]))
	plain := map[any]any{}
	for key, value := range members {
		plain[key] = value
	}
	delete(plain, sealKey)
	order := parseCBOR[[]any](t, members[orderKey])
	var lengths []int64
	plain[featuresKey] = append([]any{}, each(parseCBOR[[]cbor.RawMessage](t, members[featuresKey]),
		func(i int, item cbor.RawMessage) any {
			bareType := map[any]string{uint64(0): "datvalue", uint64(1): "locvalue", uint64(2): "prpvalue"}[order[i]]
			values, _ := anyList(t, item, bareType, seen)
			lengths = append(lengths, int64(len(values)))
			return values
		})...)
	sorted, sortedBy := anyList(t, members[resultsKey], "", seen)
	var keys [][]int64
	switch n, index := int64(len(sorted)), members["index"]; {
	case isByteString(index):
		keys = (&pageReader{data: parseCBOR[[]byte](t, index), seen: seen}).index(lengths, n)
		plain["index"] = keys
	case index != nil:
		keys = parseCBOR[[][]int64](t, index)
	case sortedBy != nil:
		keys = productKeys(order, parseCBOR[map[any]any](t, members[coupledKey]), lengths, n)
	}
	rows, results := make([]int, len(sorted)), make([]any, len(sorted))
	for row := range rows {
		rows[row] = row
	}
	for _, f := range slices.Backward(sortedBy) {
		slices.SortStableFunc(rows, func(a, b int) int { return int(keys[f][a] - keys[f][b]) })
	}
	for i, row := range rows {
		results[row] = sorted[i]
	}
	plain[resultsKey] = results
	encoder, err := cbor.EncOptions{Sort: cbor.SortCanonical}.EncMode()
	require.NoError(t, err)
	compact, err := encoder.Marshal(plain)
	require.NoError(t, err)
	return compact
}

// requireReadByThePage holds both readers to the compact form of a document.
func requireReadByThePage(t *testing.T, packed, compact []byte, seen map[string]bool) {
	t.Helper()
	want, err := decodeEither(compact, nil)
	require.NoError(t, err)
	for reader, data := range map[string][]byte{"library": packed, "page": unpackByThePage(t, packed, seen)} {
		got, err := decodeEither(data, nil)
		require.NoError(t, err, reader)
		require.True(t, bytes.Equal(encode(t, want, asCompact), encode(t, got, asCompact)), "by the %s: %s", reader,
			listOf(got).Diff(listOf(want), nil))
	}
}

func TestThePageDescribesWhatWeWrite(t *testing.T) {
	t.Parallel()
	for seed := range *seeds / 4 { // the page's reader is slow
		o := generatedReadings(t, seed, 30, 400, 400, 2500)
		for _, d := range []obsjson.Encodable{o, o.Ilist} {
			requireReadByThePage(t, encode(t, d, asPacked), encode(t, d, asCompact), map[string]bool{})
		}
	}
}

func TestTheExampleOfThePage(t *testing.T) {
	page, err := os.ReadFile("docs/packed.md")
	require.NoError(t, err)
	_, example, _ := strings.Cut(string(page), "## An example")
	var hex string
	for _, match := range regexp.MustCompile("(?m)^\\| `([0-9a-f ]+)` \\|").FindAllStringSubmatch(example, -1) {
		hex += match[1]
	}
	text := regexp.MustCompile("(?s)```json(.*?)```").FindStringSubmatch(example)[1]
	requireReadByThePage(t, unhex(t, hex), []byte(text), map[string]bool{})
	o, err := obsjson.Decode([]byte(text), nil)
	require.NoError(t, err)
	require.Contains(t, example, fmt.Sprintf("%d bytes in compact and %d packed", len(encode(t, o, asCompact)),
		len(unhex(t, hex))))
}

// The files in testdata/golden/packed are in version 1, each beside its compact twin. They are never written again.
func TestGoldenPackedFilesOpenWholeAndUseEveryMode(t *testing.T) {
	names, err := filepath.Glob("testdata/golden/packed/*.packed.cbor")
	require.NoError(t, err)
	seen, want := map[string]bool{}, map[string]bool{}
	for _, name := range names {
		name = strings.TrimSuffix(strings.TrimPrefix(filepath.ToSlash(name), "testdata/"), "packed.cbor")
		requireReadByThePage(t, fixture(t, name+"packed.cbor"), fixture(t, name+"compact.cbor"), seen)
	}
	for what, all := range map[string]string{
		"kind": "0123", "lag": "12", "raw bytes": "01", "contexts": "12", "mode": "012345678", "shape": "01234567",
		"named": "01", "form": "01345", "queues": "12", "leader": "01", "other values of major type": "24",
	} {
		for _, which := range all {
			want[what+" "+string(which)] = true
		}
	}
	require.Equal(t, slices.Sorted(maps.Keys(want)), slices.Sorted(maps.Keys(seen)))
}
