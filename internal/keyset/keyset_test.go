package keyset

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func randomKeys(random *rand.Rand, count, length int) []uint32 {
	keys := make([]uint32, count)
	for i := range keys {
		keys[i] = uint32(random.IntN(length))
	}
	return keys
}

func TestHashTableTellsApartItemsWithOneHash(t *testing.T) {
	var table HashTable
	find := func(item int) (int, bool) {
		return table.Find(uint64(item%7), func(position int) bool { return 3*position == item })
	}
	_, found := find(0)
	require.False(t, found)
	for position := range 200 {
		table.Insert(uint64(3*position%7), position)
	}
	for item := range 600 {
		position, found := find(item)
		require.Equal(t, item%3 == 0, found)
		require.True(t, !found || position == item/3)
	}
	require.Equal(t, 200, table.Len())
}

// Few values take Split's array, and many its hash table.
func TestCellsAreNumberedAsTheyFirstAppear(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const rows = 500
	for _, length := range []int{2, 9, 300, 100_000} {
		first, second := randomKeys(random, rows, length), randomKeys(random, rows, length)
		cells := Cells{OfRow: make([]uint32, rows), Count: 1}
		cells.Split(first, length)
		cells.Split(second, length)

		numbers := map[[2]uint32]uint32{}
		var firstRows []uint32
		var shared []int
		for row := range rows {
			pair := [2]uint32{first[row], second[row]}
			if _, isKnown := numbers[pair]; !isKnown {
				numbers[pair], firstRows = uint32(len(numbers)), append(firstRows, uint32(row))
			} else if shared == nil {
				shared = []int{int(firstRows[numbers[pair]]), row}
			}
			require.Equal(t, numbers[pair], cells.OfRow[row])
		}
		require.Equal(t, len(numbers), cells.Count)
		require.Equal(t, firstRows, FirstRows(cells))
		require.Equal(t, shared, FirstShared(cells))
	}
}

func TestRowsAreGroupedInOrder(t *testing.T) {
	keys := []uint32{2, 0, 2, 3, 0}
	require.Equal(t, [][]uint32{{1, 4}, {}, {0, 2}, {3}}, GroupRows(keys, 4))
	sorted, _ := SortByKey([]uint32{4, 3, 2, 1, 0}, keys, 4)
	require.Equal(t, []uint32{4, 1, 2, 0, 3}, sorted)
	require.Equal(t, []int64{2, 0, 2, 1}, Count(keys, 4))
	require.Equal(t, []int{3, -1}, []int{FirstBeyond(keys, 3), FirstBeyond(keys, 4)})
	require.Equal(t, []string{"c", "a"}, Gather([]string{"a", "b", "c"}, Prefix(keys, 2)))
	require.Equal(t, []uint32{3, 4, 9}, Push(Sequence(3, 5), 9))
}

func TestProductsStopAtTheirBound(t *testing.T) {
	product, fits := Product(6, 7, 42)
	require.True(t, fits && product == 42)
	for _, factors := range [][2]int{{6, 8}, {math.MaxInt, math.MaxInt}} {
		_, fits = Product(factors[0], factors[1], 42)
		require.False(t, fits)
	}
	require.Equal(t, []int{1, 24, math.MaxInt32},
		[]int{ProductOf(nil), ProductOf([]int{2, 3, 4}), ProductOf(slices.Repeat([]int{2}, 64))})
}

func TestASetIsLedByItsFirstPosition(t *testing.T) {
	sets := NewDisjointSets(6)
	sets.Join(5, 3)
	sets.Join(4, 1)
	sets.Join(3, 4)
	require.Equal(t, []int{0, 1, 2, 1, 1, 1}, sets.Leaders())
}

func TestFewKeepsItemsBeyondItsOwnRoom(t *testing.T) {
	var few Few[int]
	for i := range 20 {
		*few.Push() += i
	}
	require.Equal(t, 20, few.Len())
	for i := range 20 {
		require.Equal(t, i, *few.At(i))
	}
}

func BenchmarkSplit(b *testing.B) {
	const rows, length = 100_000, 1000
	random := rand.New(rand.NewPCG(1, 2))
	first, second := randomKeys(random, rows, length), randomKeys(random, rows, length)
	for b.Loop() {
		cells := Cells{OfRow: make([]uint32, rows), Count: 1}
		cells.Split(first, length)
		cells.Split(second, length)
	}
}
