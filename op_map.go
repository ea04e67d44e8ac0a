package obsjson

import (
	"cmp"
	"slices"
)

// Map returns the rows with the result and the property that a function gives for each, as to convert a unit or to
// null a bad value. Everything else stays as it is. To keep either, return row.Result() or row.Value("property").
//
// It is an error, which names the row from 0, for a value to be invalid or a property to be of another kind.
func (o Observation) Map(convert func(row Row) (result, property ESValue)) (*Observation, error) {
	var results, properties column
	keys, known := make([]uint32, o.Len()), dictionary{}
	for i, row := range o.Rows() {
		result, property := convert(row)
		if err := cmp.Or(result.Err(), property.fit(KindProperty)); err != nil {
			return nil, invalidf("row %d: %v", i, err)
		}
		results.addOf(result, o.Len())
		keys[i] = known.intern(&properties, property)
	}
	features := slices.Clone(o.features())
	switch at := findFeature(features, KeyProperty); {
	case at >= 0:
		for _, key := range features[at].unusedKeys(o.Len()) {
			known.intern(&properties, features[at].values.at(int(key)))
		}
		if o.Len() > 0 {
			features[at] = keyedFeature(KeyProperty, properties, keys)
		}
	case properties.contains(func(v ESValue) bool { return !v.IsNull() }):
		features = inDefaultOrder(append(features, keyedFeature(KeyProperty, properties, keys)))
	}
	return o.withRows(o.with(features, results)), nil
}
