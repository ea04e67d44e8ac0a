package syntax

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"
)

func requireSameBits(t *testing.T, want, got []float64) {
	t.Helper()
	require.Len(t, got, len(want))
	for i := range want {
		if math.Float64bits(got[i]) != math.Float64bits(want[i]) {
			t.Fatalf("item %d: got %v, want %v", i, got[i], want[i])
		}
	}
}

func start(t *testing.T, data []byte, language Language) *Parser {
	t.Helper()
	p := new(Parser)
	require.NoError(t, p.Start(data, language, Unlimited()))
	return p
}

func TestNumberColumns(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	numbers, want := make([]float64, 100_000), make([]string, 100_000)
	for i := range numbers {
		if numbers[i] = randomFloat(random); i > 0 && random.IntN(2) == 0 {
			numbers[i] = numbers[max(0, i-1-random.IntN(50))]
		}
		if want[i] = strconvSpelling(numbers[i]); random.IntN(20) == 0 || math.IsNaN(numbers[i]) {
			numbers[i], want[i] = math.NaN(), "null"
		}
	}
	text, failed := AppendJSONNumbers([]byte{'['}, numbers)
	require.Equal(t, -1, failed)
	require.Equal(t, "["+strings.Join(want, ",")+"]", string(Close(text, ']')))
	requireSameBits(t, numbers, onlyNumbers(t, text, JSON))
	for _, gap := range gaps {
		requireSameBits(t, numbers, onlyNumbers(t, []byte("[ "+strings.Join(want, gap)+" ]"), JSON))
	}

	data := AppendCBORNumbers(AppendHead(nil, MajorArray, uint64(len(numbers))), numbers, Exact)
	requireSameBits(t, numbers, onlyNumbers(t, data, CBOR))
	theirs := make([]float64, len(numbers))
	for i := range theirs {
		theirs[i] = math.NaN() // which null leaves alone
	}
	var pointers []*float64
	require.NoError(t, cbor.Unmarshal(data, &pointers))
	for i, f := range pointers {
		if f != nil {
			theirs[i] = *f
		}
	}
	requireSameBits(t, numbers, theirs)

	numbers[99_000] = math.Inf(1)
	_, failed = AppendJSONNumbers(nil, numbers)
	require.Equal(t, 99_000, failed)
}

// The quicker loops serve only long arrays, which a fuzzer seldom keeps whole.
func TestRunsReadLongArraysAsTheParserDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	spellings := []func() string{
		func() string { return randomDecimal(random) },
		func() string { return strconv.FormatFloat(random.NormFloat64()*100, 'f', random.IntN(5), 64) },
		func() string {
			return strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(9)), 'f', -1, 64)
		},
		func() string {
			return []string{"null", "0", "-0", "0.0", "1e3", "12345678", "-1234567"}[random.IntN(7)]
		},
		func() string { return strconv.Itoa(random.IntN(10)) },
		func() string { return strconv.Itoa(95 + random.IntN(900)) },
		func() string { return strconv.Itoa(9_000_000 + random.IntN(90_000_000)) },
	}
	for range 30_000 {
		spell, items := spellings[random.IntN(len(spellings))], make([]string, 40)
		for i := range items {
			items[i] = spell()
		}
		data := []byte("[" + strings.Join(items, gaps[random.IntN(len(gaps))]) + "]")
		const damage = "0019..--+e,, :/n\x00\xb1"
		data[random.IntN(len(data))] = damage[random.IntN(len(damage))]
		checkRuns(t, data, JSON)
	}
}

func TestKeyColumns(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 3000 {
		keys := make([]uint32, 1+random.IntN(40))
		for i := range keys {
			if keys[i] = random.Uint32N(1e9) >> []int{0, 10, 20, 27, 27, 27}[random.IntN(6)]; i > 0 &&
				random.IntN(2) == 0 {
				keys[i] = keys[i-1]
			}
		}
		want, err := json.Marshal(keys)
		require.NoError(t, err)
		require.Equal(t, string(want), string(Close(AppendJSONKeys(append(make([]byte, 0, 64), '['), keys), ']')))
		require.Equal(t, keys, onlyKeys(t, want, JSON))
		require.Equal(t, keys, onlyKeys(t, []byte(strings.ReplaceAll(string(want), ",", gaps[random.IntN(len(gaps))])),
			JSON))

		want, err = cbor.Marshal(keys)
		require.NoError(t, err)
		require.Equal(t, want, AppendCBORKeys(AppendHead(nil, MajorArray, uint64(len(keys))), keys))
		require.Equal(t, keys, onlyKeys(t, want, CBOR))
	}
}

func TestFloatsHaveTheWidthThatFxamackerGives(t *testing.T) {
	mode, err := cbor.EncOptions{ShortestFloat: cbor.ShortestFloat16}.EncMode()
	require.NoError(t, err)
	random := rand.New(rand.NewPCG(9, 10))
	for half := range 1 << 16 {
		for _, f := range []float64{FromHalf(uint16(half)), float64(float32(randomFloat(random))),
			randomFloat(random)} {
			if want, err := mode.Marshal(f); !math.IsNaN(f) &&
				(err != nil || string(want) != string(AppendCBORFloat(nil, f))) {
				t.Fatalf("%v: got %x, want %x", f, AppendCBORFloat(nil, f), want)
			}
		}
	}
}

func TestHalfPrecisionRoundsToNearestEven(t *testing.T) {
	for half := uint16(0); half < 0x7bff; half++ {
		middle := (FromHalf(half) + FromHalf(half+1)) / 2
		got := [3]uint16{nearestHalf(math.Nextafter(middle, 0)), nearestHalf(middle),
			nearestHalf(math.Nextafter(middle, 1e9))}
		if want := [3]uint16{half, half + half%2, half + 1}; got != want {
			t.Fatalf("around %v: got %x, want %x", middle, got, want)
		}
	}
	for f, want := range map[float64]float64{65519.9: 65504, -65520: -65520, 1e-9: 1e-9, -0.1: -0.0999755859375} {
		require.InDelta(t, want, RoundToHalf(f), 0)
	}
}

var gaps = []string{",", ",", ", ", " ,\n", ",\n        ", ",\r\n             ", ",\n                    "}

// scanRuns reads an array by runs, and reports whether that took the whole of it.
func scanRuns[T any](data []byte, language Language, run func(*Scanner, []T, *Container) []T) (items []T, ok bool) {
	var s Scanner
	limits := Unlimited()
	s.Start(data, language, &limits)
	for array := s.Enter(ArrayShape); s.Next(&array); {
		known := len(items)
		if items = run(&s, items, &array); len(items) == known {
			return nil, false
		}
	}
	return items, s.IsSound() && s.IsAtEnd()
}

func onlyNumbers(t *testing.T, data []byte, language Language) []float64 {
	t.Helper()
	numbers, ok := scanRuns(data, language, (*Scanner).Numbers)
	require.True(t, ok)
	return numbers
}

func onlyKeys(t *testing.T, data []byte, language Language) []uint32 {
	t.Helper()
	keys, ok := scanRuns(data, language, (*Scanner).Keys)
	require.True(t, ok)
	return keys
}
