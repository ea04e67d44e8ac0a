package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/obsjson/obsjson"
)

func TestRowsAreWrittenByOtherEncoders(t *testing.T) {
	row := decode(t, `"location":"p","depth":[2],"result":1.5`).Row(0)
	data, err := cbor.Marshal([]obsjson.Row{row, {}})
	require.NoError(t, err)
	var maps []map[string]any
	require.NoError(t, cbor.Unmarshal(data, &maps))
	require.Equal(t, []map[string]any{{"location": "p", "depth": uint64(2), "result": 1.5}, nil}, maps)

	data, err = yaml.Marshal(struct {
		Row obsjson.Row `yaml:",omitempty"`
	}{row})
	require.NoError(t, err)
	require.Equal(t, `row: '{"location":"p","depth":2,"result":1.5}'`+"\n", string(data))
}
