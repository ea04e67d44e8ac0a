package packed_test

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/packed"
	"github.com/obsjson/obsjson/internal/sample"
)

func pack(l packed.List) []byte {
	p := packed.NewPacker()
	defer p.Release()
	return p.List(&l)
}

func unpack(data []byte) (packed.List, error) {
	u := packed.NewUnpacker(1 << 26)
	defer u.Release()
	return u.List(data, 0)
}

// requireExact returns how many bits each number took.
func requireExact(t *testing.T, numbers []float64) float64 {
	t.Helper()
	data := pack(packed.List{Numbers: numbers})
	back, err := unpack(data)
	require.NoError(t, err)
	require.True(t, slices.EqualFunc(numbers, back.Numbers,
		func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }))
	return 8 * float64(len(data)) / float64(len(numbers))
}

func TestPackedNumbersComeBackBitForBit(t *testing.T) {
	for seed := range 3000 {
		s := sample.New(seed)
		numbers := s.Numbers(1 + s.IntN(sample.Pick(s, 3, 20, 300, 3000)))
		if seed%5 == 0 {
			for i, bits := range s.Integers(len(numbers)) {
				if f := math.Float64frombits(uint64(bits) << (seed % 3 * 20)); !math.IsNaN(f) {
					numbers[i] = f
				}
			}
		}
		requireExact(t, numbers)
	}
}

// Each series has a known entropy, which only the mechanism that it is named after can reach.
func TestEachMechanismPacksWhatItIsFor(t *testing.T) {
	s, walk := sample.New(1), 0
	step := func() int {
		walk += s.IntN(4) - 1
		return walk
	}
	level := 0
	for name, c := range map[string]struct {
		bits float64
		next func(i int) float64
	}{
		"differences":  {2.1, func(int) float64 { return float64(step()) / 100 }},
		"second ones":  {2.1, func(int) float64 { level += step(); return float64(level) }},
		"a divisor":    {4.1, func(int) float64 { return float64(360 * s.IntN(16)) }},
		"a dictionary": {4.2, func(int) float64 { return math.Sqrt(float64(s.IntN(16))) }},
		"nudges":       {4.5, func(int) float64 { return float64(float64(step())/10) + 0.1 }},
		"digits":       {22.2, func(int) float64 { return float64(1e5+s.IntN(9e5)) / math.Pow10(4*s.IntN(4)) }},
		"float32":      {23.2, func(int) float64 { return float64(1 + s.Float32()) }},
		"misfits":      {2.2, func(i int) float64 { return float64(step()) + float64(i%1000/999)*math.Pi }},
		"nulls": {1.1, func(i int) float64 {
			return []float64{float64(walk + i/100%2*(step()-walk)),
				math.NaN()}[1-i/100%2]
		}},
		"a common zero": {28, func(int) float64 { return float64(s.IntN(2)) * (1 + s.Float64()) }},
		"contexts": {2.7, func(i int) float64 {
			walk += i / 200 % 2 * (s.IntN(32) - 16)
			return float64(walk)
		}},
	} {
		s, walk = sample.New(1), 0
		numbers := make([]float64, 20_000)
		for i := range numbers {
			numbers[i] = c.next(i)
		}
		if bits := requireExact(t, numbers); bits > c.bits {
			t.Errorf("%s: %.2f bits for each number, expected at most %v", name, bits, c.bits)
		}
	}
}

func TestASeasonIsFound(t *testing.T) {
	s, numbers := sample.New(1), make([]float64, 10_000)
	for i := range numbers {
		if numbers[i] = float64(s.IntN(1000)); i >= 24 {
			numbers[i] = numbers[i-24] + float64(s.IntN(2))
		}
	}
	p := packed.NewPacker()
	defer p.Release()
	require.Less(t, len(p.Results(numbers, nil, []int{7, 24})), 1500)
}

func TestTextsLongerThanABlock(t *testing.T) {
	texts := []string{"", "é", "è", strings.Repeat("ab", 40_000), strings.Repeat("ab", 70_000) + "c", "ab"}
	back, err := unpack(pack(packed.List{Texts: texts, Names: texts}))
	require.NoError(t, err)
	require.True(t, slices.Equal(texts, back.Texts) && slices.Equal(texts, back.Names))
}

func unhex(t *testing.T, text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	require.NoError(t, err)
	return data
}

func TestListsThatBreakARule(t *testing.T) {
	// The coded stream of docs/packed.md, but for its last byte.
	const rain = "00 17 02 01 02 00 02 00 e0 58 3e 00 e4 a8 06"
	_, err := unpack(unhex(t, rain+"c8"))
	require.NoError(t, err)
	for words, list := range map[string]string{
		"found the end":                 "00 01",
		"1 more bytes":                  "00 01 00 00",
		"no whole varint":               "00 80",
		"the length of a list":          "00 00",
		"the shape 7":                   "07 01",
		"the shape 16":                  "10 01 00",
		"the mode 9":                    "00 01 09",
		"the kind 4":                    "00 01 05 04",
		"the kind 3":                    "00 05 05 030100 030100 030100 0000",
		"a lag":                         "00 02 05 030000 0000",
		"a reference":                   "00 01 01 0000",
		"the scale":                     "00 01 02 17 0000",
		"stands for no number":          "00 01 05 0001",
		"an integer that stands for no": "00 01 04 01 00 aa06",
		"integer that stands":           "00 01 03 00 0000 0001",
		"a rank":                        "00 02 06 01 00 0002",
		"the sum of the lengths":        "00 03 07 01 0002 0002 00 00",
		"for a length":                  "00 02 08 02 0000",
		"nest more than 16":             "00 01" + strings.Repeat("06 01", 16) + "00",
		"filled with zeros":             "00 01 05 01 00 01 01",
		"the state 0":                   rain + "d8",
		"the last of its raw bits":      strings.Replace(rain, "02 00 e0", "02 01 00 e0", 1) + "c8",
		"too many for 1 integers":       "00 01 05 02 00 01 00 e0 1e 00",
		"without tokens":                "00 01 05 02 00 01 00 e0 10 20",
		"make no instant":               "02 01 0000 0000 0004",
		"nanoseconds 1000000000":        "02 01 0000 0080a8d6b907 0000",
		"ends before it starts":         "03 01 0000 0000 0000 0001 0000 0000",
		"null or infinite":              "04 01 00 00",
		"an infinite altitude":          "05 01 02000000 02000000 05 00 80808080808080f0ff01",
		"a shared start":                "06 01 0002 0002",
		"a byte of text":                "06 01 0002 0000 0001",
		"not UTF-8":                     "06 01 0002 0000 00fe03",
	} {
		if _, err := unpack(unhex(t, list)); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func TestIndexesThatBreakARule(t *testing.T) {
	for words, index := range map[string]string{
		"has them already": "02 00 00",
		"needs none":       "01 02",
		"for a key":        "00 00 00 0004",
		"the leader 1":     "00 00 02",
		"2 for a key":      "00 00 00 0000 01 01 0004",
		"found the cell 4": "02 00 01 01 0004 0004",
		"no gap left":      "02 00 01 02 0002 0000 0000",
	} {
		u := packed.NewUnpacker(1 << 20)
		require.ErrorContains(t, u.Index(unhex(t, index), []packed.Keys{{Values: 2}, {Values: 2}, {Values: 1}}, 2),
			words)
		u.Release()
	}
}

// FuzzNumbers gives the writer any numbers, where FuzzPacked of the root package gives the reader any bytes.
func FuzzNumbers(f *testing.F) {
	for seed := range 40 {
		var data []byte
		for _, number := range sample.New(seed).Numbers(3 * (seed + 1)) {
			data = binary.BigEndian.AppendUint64(data, math.Float64bits(number))
		}
		f.Add(data, uint8(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte, repeats uint8) {
		numbers := []float64{0}
		for ; len(data) >= 8; data = data[8:] {
			number := math.Float64frombits(binary.BigEndian.Uint64(data))
			if math.IsNaN(number) {
				number = math.NaN()
			}
			numbers = append(numbers, number)
		}
		requireExact(t, slices.Repeat(numbers, 1+int(repeats%16)))
	})
}
