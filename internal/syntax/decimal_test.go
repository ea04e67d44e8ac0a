package syntax

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func randomDigits(random *rand.Rand, count int) string {
	digits := make([]byte, count)
	for i := range digits {
		digits[i] = byte('0' + random.IntN(10))
	}
	return string(digits)
}

func randomDecimal(random *rand.Rand) string {
	text := []string{"", "-"}[random.IntN(2)] + strconv.FormatUint(random.Uint64()>>(11+random.IntN(54)), 10)
	if random.IntN(5) > 0 {
		text += "." + strings.Repeat("0", random.IntN(3)*random.IntN(4)) + randomDigits(random, 1+random.IntN(17))
	}
	return text
}

func randomFloat(random *rand.Rand) float64 {
	switch f, _ := strconv.ParseFloat(randomDecimal(random), 64); random.IntN(6) {
	case 0:
		if f = math.Float64frombits(random.Uint64()); math.IsNaN(f) || math.IsInf(f, 0) {
			return 0
		}
		return f
	case 1:
		return math.Nextafter(math.Pow10(random.IntN(30)-10), []float64{0, 1e99}[random.IntN(2)])
	case 2:
		return float64(random.IntN(2000)-1000) / 4
	default:
		return f
	}
}

// checkScan requires that ScanNumber reads a number as strconv does, bit for bit, and declines only what it may.
func checkScan(t *testing.T, text, after string) {
	t.Helper()
	want, err := strconv.ParseFloat(text, 64)
	if exact, isInteger := new(big.Int).SetString(text, 10); isInteger && exact.CmpAbs(big.NewInt(MaxInt)) > 0 {
		err = strconv.ErrRange
	}
	got, end := ScanNumber([]byte(text+after), 0)
	if err != nil && end >= 0 || err == nil && (end != len(text) || math.Float64bits(got) != math.Float64bits(want)) {
		t.Fatalf("%s: got %v up to %d, want %v (%v)", text, got, end, want, err)
	}
}

func TestScanNumberAgreesWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 400_000 {
		text := randomDecimal(random)
		switch i % 8 {
		case 0: // at or next to the midpoint of two floats, where rounding is hardest
			middle := new(big.Float).SetPrec(54).SetUint64(1<<53 | random.Uint64()>>11 | 1)
			text = middle.SetMantExp(middle, 20-random.IntN(120)).Text('e', 15+random.IntN(12))
		case 1, 2:
			text += fmt.Sprintf([]string{"e%d", "E%+03d"}[random.IntN(2)], (random.IntN(700)-360)>>random.IntN(6))
		case 3:
			text = strconv.FormatFloat(randomFloat(random), "efg"[random.IntN(3)], random.IntN(30)-1, 64)
		}
		checkScan(t, text, ",       "[:random.IntN(8)])
	}
}

func TestScanNumberDeclinesWhatIsMalformed(t *testing.T) {
	for _, text := range []string{"", "-", "+1", ".5", "01", "-01.5", "1.", "1.e3", "1e", "1e+", "1.5e-x", "--1"} {
		_, end := ScanNumber([]byte(text), 0)
		require.Equal(t, -1, end, text)
	}
}

func FuzzNumber(f *testing.F) {
	for _, text := range []string{
		"0", "-0.0e9", "9007199254740992", "9007199254740993", "9007199254740993.0", "1.7976931348623158e308", "1e309",
		"4.9e-324", "2.2250738585072011e-308", "1e-400", "0.00000000000000000000000000", "1e99999999999999999999",
		"0.000000000000000000000123456789012345678901234", "18446744073709551616.5", "0e99999999999",
	} {
		f.Add(text, uint64(1)<<62)
	}
	f.Fuzz(func(t *testing.T, text string, bits uint64) {
		if _, end := ScanNumber([]byte(text), 0); end >= 0 {
			require.True(t, json.Valid([]byte(text[:end])))
			checkScan(t, text[:end], "")
		} else if json.Valid([]byte(text)) && strings.Trim(text, "0123456789+-.eE") == "" {
			checkScan(t, text, "")
		}
		if number := math.Float64frombits(bits); number-number == 0 {
			checkSpelling(t, number)
		}
	})
}

func appendAsStrconv(dst []byte, f float64) []byte {
	if abs := math.Abs(f); abs == 0 || abs >= 1e-6 && abs <= MaxInt {
		return strconv.AppendFloat(dst, f, 'f', -1, 64)
	}
	dst = strconv.AppendFloat(dst, f, 'e', -1, 64)
	mark := bytes.LastIndexByte(dst, 'e') + 1
	exponent, _ := strconv.Atoi(string(dst[mark:]))
	return strconv.AppendInt(dst[:mark], int64(exponent), 10)
}

func strconvSpelling(f float64) string { return string(appendAsStrconv(nil, f)) }

// checkSpelling requires that a number is written as strconv writes it, and reads back.
func checkSpelling(t *testing.T, f float64) {
	var ours, theirs [numberRoom]byte
	got, want := AppendNumber(ours[:0], f), appendAsStrconv(theirs[:0], f)
	back, end := ScanNumber(got, 0)
	if !bytes.Equal(got, want) || end != len(got) || math.Float64bits(back) != math.Float64bits(f) {
		t.Helper()
		t.Fatalf("%b: got %s, which reads as %v, want %s", f, string(got), back, string(want))
	}
}

func TestAppendNumberAgreesWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 1_000_000 {
		checkSpelling(t, randomFloat(random))
	}
	for power := -1074; power <= 1023; power++ {
		for _, f := range []float64{math.Ldexp(1, power), math.Pow10(power * 3 / 10),
			math.Ldexp(float64(power), -1074)} {
			checkSpelling(t, math.Nextafter(f, 0))
			checkSpelling(t, f)
			checkSpelling(t, math.Nextafter(f, math.MaxFloat64))
		}
	}
}

var float32Step = flag.Uint64("float32-step", 4099, "try one float32 in so many; 1 takes several minutes")

func TestWidenedFloat32AgreesWithStrconv(t *testing.T) {
	const infinity, parts = 0x7f800000, 8
	for part := range uint64(parts) {
		t.Run(fmt.Sprint(part), func(t *testing.T) {
			t.Parallel()
			for bits := part * *float32Step; bits < infinity; bits += parts * *float32Step {
				checkSpelling(t, float64(math.Float32frombits(uint32(bits))))
			}
		})
	}
}
