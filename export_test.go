package obsjson

import (
	"fmt"
	"reflect"

	"github.com/obsjson/obsjson/internal/syntax"
)

// TakesOnePass reports whether a document is read without the general reader.
func TakesOnePass(data []byte, options *DecodeOptions) bool {
	m := observationModel
	if IsIlist(data) {
		m = ilistModel
	}
	limits, scrutiny := options.resolved()
	how := passOptions{language: syntax.Detect(data), model: m, limits: &limits, scrutiny: scrutiny}
	return how.read(new(Observation), data) > 0
}

// DecodeGenerally is Decode without the pass.
func DecodeGenerally(data []byte) (*Observation, error) {
	o := new(Observation)
	return o, decodeGenerally(o, data, syntax.Detect(data), observationModel, nil)
}

// CompareReaders returns how decode differs from the general reader alone: in what is read, or in the error and its
// place. It tries both models, strict and not, and with limits that small documents reach.
func CompareReaders(data []byte) error {
	tight := Limits{MaxDepth: 8, MaxDigits: 8 + len(data)%16, MaxFeatures: 1 + len(data)%5, MaxResults: 1 + len(data)%9}
	for _, m := range []model{observationModel, ilistModel} {
		for _, options := range []*DecodeOptions{nil, {Strict: true}, {Limits: tight}} {
			var got, want Observation
			err := decode(&got, data, syntax.Detect(data), m, options)
			wantErr := decodeGenerally(&want, data, syntax.Detect(data), m, options)
			if !reflect.DeepEqual(err, wantErr) {
				return fmt.Errorf("with %+v: got the error %q, want %q", options, fmt.Sprint(err), fmt.Sprint(wantErr))
			}
			if err == nil && !reflect.DeepEqual(got.contents(), want.contents()) {
				return fmt.Errorf("with %+v: got %#v, want %#v", options, got.contents(), want.contents())
			}
		}
	}
	return nil
}

// contents lists all that an observation holds, bit for bit, but for how its columns are packed.
func (o *Observation) contents() []any {
	all := []any{o.Name, o.ID, o.resultName, o.Parameters(), o.UserData(), o.stored.unpacked(), o.cells == nil}
	for _, f := range o.fixed {
		all = append(all, f.name, f.values.unpacked(), f.keys, f.stride)
	}
	return all
}

// SetSizes makes a short table a long one.
func (r *TableReader) SetSizes(sample, batch int) {
	r.options.SampleBytes, r.options.BatchBytes = sample, batch
}
