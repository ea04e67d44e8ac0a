package obsjson_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

var septemberReadings = []struct{ data, rows string }{
	{`[["location",[[1,2],"q"]],["w",[7,8]],["result",[1,2,3,4],-1]]`, "[1,2] 7 1; [1,2] 8 2; q 7 3; q 8 4"},
	{`[["a",[5,5,6]],["b",[7,8,7]],["result",[1,2,3]]]`, "5 7 1; 5 8 2; 6 7 3"},
	{`[["a",[5,6],[1,0,1]],["b",[7,8],0],"k",["result",[1,2,3],-1]]`, "6 8 k 1; 5 7 k 2; 6 8 k 3"},
	{`[["b",[7,8],1],["a",[3,4,5,6]],["c",[9],0],[[1,2,3,4],-1]]`, "3 7 9 1; 4 7 9 2; 5 8 9 3; 6 8 9 4"},
	{`[["a",[4,5,6]],["b",[7,8],[0,[1,0,1]]],["result",[1,2],[0,1,0]]]`, "4 8 1; 5 7 2; 6 8 1"},
	{`[["u","v"],["depth",[1,2],-1]]`, "u 1; v 2"},
	{`[["a",[4,5]],["b",[6,7,8]]]`, ""},
}

func TestSeptemberLayout(t *testing.T) {
	for _, c := range septemberReadings {
		o, err := obsjson.Decode([]byte(`{"type":"obs","name":"n","param":{"k":1},"infos":[NaN],"note":2,"data":`+c.data+`}`), nil)
		require.NoError(t, err, c.data)
		require.Equal(t, c.rows, table(&o.Ilist))
		require.Equal(t, "n", o.Name)
		require.JSONEq(t, "1", string(o.Parameters()["k"]))
		require.Len(t, o.UserData(), 1)
		requireRoundTrips(t, o)
		for _, text := range []string{c.data, `{"data":` + c.data + `}`} {
			require.True(t, obsjson.IsIlist([]byte(text)))
			l, err := obsjson.DecodeIlist([]byte(text), nil)
			require.NoError(t, err)
			require.Equal(t, c.rows, table(l))
		}
	}
}

func TestSeptemberLayoutThatIsRefused(t *testing.T) {
	for _, c := range []struct{ data, pointer, cause string }{
		{`5`, "/data", "array of columns"},
		{`[["a",[1,2],1],["b",[1,2],0],[[1,2],-1]]`, "/data/0", "depends on itself"},
		{`[["a",[1,2],7],[[1,2],-1]]`, "/data/0/2", "position of a column"},
		{`[["a",[1,2],[0,2]],[[1,2],-1]]`, "/data/0", "found the key 2"},
		{`[["a",[1,2],[0]],[[1,2],-1]]`, "/data/0", "one for each row"},
		{`[["a",[1,2]],["b",[1,2],[0,[0]]],[[1,2],-1]]`, "/data/1", "one for each value"},
		{`[["a",[1,2]],[[1,2,3],-1]]`, "/data/1", "found 3 results, expected 2"},
		{`[["a",[1]],["a",[2]]]`, "/data/1", "repeated"},
		{`[[[1],-1],[[2],-1]]`, "/data/1", "second result"},
		{`[["a",[1]],["result",[2],0]]`, "/data/1", "follows another"},
		{`[["a",[1,2],[0,1]]]`, "/data/0", "no result"},
		{`[["a",[]],[[1],-1]]`, "/data/0", "without values"},
		{`[["name",["x"]],[[1],-1]]`, "/data/0", "another member"},
		{`[],"result":1`, "/result", "no place for"},
	} {
		_, err := obsjson.Decode([]byte(`{"type":"obs","data":`+c.data+`}`), nil)
		requireError(t, err, obsjson.ErrInvalid, c.pointer, c.cause)
	}
}
