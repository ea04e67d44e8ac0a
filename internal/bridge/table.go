package bridge

import (
	"context"
	"errors"
	"io"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// ReadTable joins all the batches of a table. The limits hold for the whole.
func ReadTable(ctx context.Context, source obsjson.TableSource, options *obsjson.CSVReadOptions) (
	whole *obsjson.Observation, notes []obsjson.Note, _ error,
) {
	bounded := optional.OrZero(options)
	bounded.Limits = obsjson.Limits(Resolve(bounded.Limits))
	reader := obsjson.NewTableReader(source, &bounded)
	defer reader.Close()
	for {
		batch, own, err := reader.Read(ctx)
		switch notes = append(notes, own...); {
		case errors.Is(err, io.EOF):
			return whole, notes, nil
		case err == nil && whole == nil:
			whole = batch
		case err == nil:
			err = whole.Append(batch, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth, Limits: bounded.Limits})
		}
		if err != nil {
			return nil, nil, err
		}
	}
}

// CheckSize refuses to write more rows or features than the limits would let a reader take at once.
func CheckSize(rows int64, features int, limits syntax.Limits) error {
	switch {
	case rows > int64(limits.MaxResults):
		return (*obsjson.Error)(limits.TooManyResults(-1))
	case features > limits.MaxFeatures:
		return (*obsjson.Error)(limits.TooManyFeatures(-1))
	}
	return nil
}
