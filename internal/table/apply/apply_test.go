package apply

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/table/tabletest"
)

func read(t *testing.T, text string, members ...string) (*Rows, error) {
	t.Helper()
	s := tabletest.Sheet(t, text)
	plan, err := Prepare(tabletest.Mapping(t, s, members...), s, tabletest.Limits())
	require.NoError(t, err)
	return plan.Read(s, nil)
}

func TestScaleAndOffsetAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, factors := range [][2]string{{"0.1", "0"}, {"5/9", "-160/9"}, {"1", "-273.15"}, {"0.0254", "1e-3"},
		{"1e30", "1"}} {
		cells := make([]string, 2000)
		for i := range cells {
			cells[i] = fmt.Sprintf("%.*f", random.IntN(5), random.NormFloat64()*[]float64{1, 1e3, 1e10}[i%3])
		}
		r, err := read(t, "v\n"+strings.Join(cells, "\n"), fmt.Sprintf(`"role":"value","scale":%q,"offset":%q`,
			factors[0], factors[1]))
		require.NoError(t, err)
		exact := func(text string) *big.Rat { n, _ := new(big.Rat).SetString(text); return n }
		for i, cell := range cells {
			n := exact(cell)
			want, _ := n.Add(n.Mul(n, exact(factors[0])), exact(factors[1])).Float64()
			require.Zero(t, want-r.Results[i], "%s by %v", cell, factors)
		}
	}
}

func TestNumbersKeepWhatAFloatCannot(t *testing.T) {
	r, err := read(t, "v\n1.5\nNA\n\"1,234.5\"\n-999.0\n12345678901234567890\nIce\n",
		`"role":"value","decimal":".","missing":[-999]`)
	require.NoError(t, err)
	require.Equal(t, "[1.5 NaN 1234.5 NaN 1.2345678901234567e+19 NaN]", fmt.Sprint(r.Results))
	require.Equal(t, []Exception{{Value{Kind: BigInteger, Text: "12345678901234567890"}, []uint32{4}},
		{Value{Kind: Text, Text: "Ice"}, []uint32{5}}}, r.Measures[0].Numbers.Exceptions)
}

func TestTheColumnsOfATimeAreJoined(t *testing.T) {
	r, err := read(t, "v,ms,c,d,e,z\n1,250,2330,2026-03-02,0030,+01:00\n", `"role":"value"`, `"role":"millisecond"`,
		`"role":"clock","layout":"hhmm"`, `"role":"time"`, `"role":"clock","end":true`, `"role":"zone"`)
	require.NoError(t, err)
	require.Equal(t, "[2026-03-02T23:30:00.25+01:00] [2026-03-03T00:30:00+01:00]",
		fmt.Sprint(r.Times.Starts, r.Times.Ends))

	_, err = read(t, "a,b,v\n2026-03-02,2026-03-03,1\n", `"role":"time"`, `"role":"time","sameTime":1`,
		`"role":"value"`)
	require.ErrorContains(t, err, `the time in "b" is 2026-03-03, but in "a" it is 2026-03-02`)
}

func TestAnIndexNumbersInOrderOfAppearance(t *testing.T) {
	const text = "abcabcaacb"
	x := IndexOf(len(text), func(row int) byte { return text[row] })
	require.Equal(t, Index{Keys: []uint32{0, 1, 2, 0, 1, 2, 0, 0, 2, 1}, FirstRows: []uint32{0, 1, 2}}, x)
}
