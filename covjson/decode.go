package covjson

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// DecodeOptions say how to read. The zero value, like nil, has the default limits.
type DecodeOptions struct {
	Limits obsjson.Limits
	// Notes, if set, has the notes appended to it as data, with their levels and places.
	Notes *[]obsjson.Note
}

// Decode reads a coverage or a collection, with a row for each value of each range. The range's key and unit become the
// property, t the datation, x and y the location, and z its altitude where the reference system says so. Any other
// coordinate is a variable feature, and so is whatever else a collection says of each coverage.
//
// It mends what services are known to get wrong, where that can be done in one way only, and the notes say so. A
// projected system is an error, and so is a range or a domain that is tiled or given by a URL.
// The result holds no reference to data.
func Decode(data []byte, options *DecodeOptions) (o *obsjson.Observation, notes []string, err error) {
	var p syntax.Parser
	d := decoder{rows: bridge.Rows{Limits: bridge.Resolve(optional.OrZero(options).Limits)},
		seenSystems: map[syntax.Node]bool{}, keptSystems: map[string]bool{}, hasValues: map[string]bool{},
		notes: bridge.NewNotes()}
	root, err := p.Parse(data, syntax.JSON, d.rows.Limits)
	if err == nil {
		o, err = d.decode(root)
	}
	if err != nil {
		return nil, nil, bridge.Located(&p, err)
	}
	return o, bridge.Texts(d.notes, &p, optional.OrZero(options).Notes), nil
}

// Detect reports whether data is meant as CoverageJSON. It goes by the outermost type, and does not check the document.
func Detect(data []byte) bool {
	types := []string{typeCoverage, typeCollection, "Domain", "NdArray", "TiledNdArray"}
	return slices.Contains(types, syntax.TypeOf(data))
}

type decoder struct {
	rows  bridge.Rows
	notes *note.Collector

	// What a collection hands down.
	parameters  map[string]*knownParameter
	referencing map[string]reference

	hasValues map[string]bool // by the key of each parameter that was met

	systems     []json.RawMessage // the reference systems to keep
	seenSystems map[syntax.Node]bool
	keptSystems map[string]bool
}

// knownParameter is read when a range first needs it.
type knownParameter struct {
	node syntax.Node
	parameter
	key    int // of its property
	isUsed bool
}

func (d *decoder) decode(root syntax.Node) (*obsjson.Observation, error) {
	coverages, isCollection := []syntax.Node{root}, root.Get("type").Is(typeCollection)
	var err error
	switch list := root.Get("coverages"); {
	case isCollection && !list.IsA(syntax.Array):
		err = bridge.Invalid(root, `found a collection with no array "coverages"`)
	case isCollection:
		coverages = itemsOf(list)
		d.referencing, err = readReferencing(root.Get(keyReferencing))
		d.parameters = parametersOf(root)
	case !root.Get("type").Is(typeCoverage):
		err = cmp.Or(root.Get("type"), root).Mismatch(`CoverageJSON of the type "Coverage" or "CoverageCollection"`)
	}
	domains := make([]*domain, len(coverages))
	for i := 0; i < len(coverages) && err == nil; i++ {
		domains[i], err = d.domainOf(coverages[i])
	}
	if err != nil {
		return nil, err
	}
	d.mendSwappedAxes(domains)
	for i, coverage := range coverages {
		if err := d.addCoverage(coverage, domains[i], isCollection); err != nil {
			return nil, err
		}
	}
	d.meet(d.parameters)
	for _, key := range slices.Sorted(maps.Keys(d.hasValues)) {
		if !d.hasValues[key] {
			d.notes.Warnf("the parameter %s has no values, and is not kept", syntax.Quote(key))
		}
	}
	return d.observation(root)
}

func (d *decoder) domainOf(coverage syntax.Node) (*domain, error) {
	switch {
	case coverage.Kind() == syntax.String:
		return nil, bridge.Invalid(coverage, "found a coverage given by the URL %s, and links are not fetched",
			syntax.Quote(coverage.Text()))
	case !coverage.Get("domain").Exists() || !coverage.Get("ranges").IsA(syntax.Object):
		return nil, coverage.Mismatch(`a coverage: an object with a "domain" and an object of "ranges"`)
	}
	return d.readDomain(coverage.Get("domain"))
}

// parametersOf also takes the list of parameters, each with its id, that some services write.
func parametersOf(holder syntax.Node) map[string]*knownParameter {
	parameters, list := map[string]*knownParameter{}, holder.Get("parameters")
	for _, item := range listOf(list) {
		parameters[textOf(item.Get("id"))] = &knownParameter{node: item}
	}
	if list.IsA(syntax.Object) {
		for key, value := range list.Members() {
			parameters[key.Text()] = &knownParameter{node: value}
		}
	}
	return parameters
}

// meet notes which parameters were used. One key may have several, of a collection and of its coverages.
func (d *decoder) meet(parameters map[string]*knownParameter) {
	for key, p := range parameters {
		d.hasValues[key] = d.hasValues[key] || p.isUsed
	}
}

func (d *decoder) noteUnknown(object syntax.Node, what string, known ...string) {
	for key := range object.Members() {
		if !slices.ContainsFunc(known, key.Is) {
			d.notes.At(bridge.At(key)).Warnf(
				"the member %s of %s is not kept", syntax.Quote(key.Text()), what)
		}
	}
}

// parameterFor prefers the coverage's own parameter to the collection's.
func (d *decoder) parameterFor(key string, own map[string]*knownParameter) (p *knownParameter, err error) {
	if p = cmp.Or(own[key], d.parameters[key]); p == nil {
		p = new(knownParameter)
		d.notes.Warnf("the range %s has no parameter, so its property has no unit", syntax.Quote(key))
	}
	if !p.isUsed {
		p.isUsed = true
		p.parameter, err = readParameter(key, p.node)
		p.key = d.rows.Defined(obsjson.KeyProperty).Key(p.property)
	}
	return p, err
}

func (d *decoder) addCoverage(coverage syntax.Node, read *domain, isMember bool) error {
	var ranges []valueRange
	own := parametersOf(coverage)
	for key, n := range coverage.Get("ranges").Members() {
		r, err := d.readRange(key.Text(), n, read.axes)
		if err == nil && len(r.values) > 0 {
			r.parameter, err = d.parameterFor(key.Text(), own)
			ranges = append(ranges, r)
		}
		if err != nil {
			return err
		}
	}
	if d.meet(own); ranges == nil {
		d.notes.Warnf("a coverage has no values, and gives no row")
		return nil
	}
	first := d.rows.Len()
	cells, err := d.newCells(read, coverage.Get(keyPlaces))
	if err == nil {
		err = cells.addRows(ranges)
	}
	if err != nil {
		return err
	}
	return d.addDescription(coverage, isMember, first)
}

// The members that the standard gives a meaning, and those of our own.
var (
	domainKeys   = []string{"type", "domainType", "axes", keyReferencing}
	coverageKeys = []string{"type", "domainType", "domain", "parameters", "ranges", keyFeatures, keyPlaces}
	rootKeys     = slices.Concat(coverageKeys, []string{"coverages", keyReferencing, keyMetadata})
)

// addDescription makes features of what else a coverage says, for its rows from first on. An object gives one for each
// of its members, as that is where a service tells ensemble members or stations apart.
func (d *decoder) addDescription(coverage syntax.Node, isMember bool, first int) error {
	set := func(f *bridge.Feature, v obsjson.ESValue) { f.Fill(first, d.rows.Len(), f.Key(v)) }
	free := func(name string) *bridge.Feature {
		for d.rows.Variable(name).End() > first {
			name += "_"
		}
		return d.rows.Variable(name)
	}
	if features := coverage.Get(keyFeatures); features.IsA(syntax.Object) {
		for key, value := range features.Members() {
			var v obsjson.ESValue
			if err := v.UnmarshalJSON(bridge.Raw(value)); err != nil {
				return value.Mismatch("an ObsJSON value")
			}
			if times := d.rows.Defined(obsjson.KeyDatation); key.Is(times.Name) && times.End() <= first {
				set(times, v)
			} else {
				set(free(key.Text()), v)
			}
		}
	}
	describe := func(holder syntax.Node, known []string) {
		for key, value := range holder.Members() {
			switch {
			case slices.ContainsFunc(known, key.Is):
			case key.Is("id"):
				set(free("coverage"), bridge.Content(value))
			case value.Kind() == syntax.Object && !key.Is("rangeAlternates") && !key.Is("@context"):
				for inner, value := range value.Members() {
					name := inner.Text()
					if d.rows.Variable(name).End() > first {
						name = syntax.Clip(key.Text(), 80) + "." + name
					}
					set(free(name), bridge.Content(value))
				}
			default:
				set(free(key.Text()), bridge.Content(value))
			}
		}
	}
	if describe(coverage.Get("domain"), domainKeys); isMember {
		describe(coverage, coverageKeys)
	}
	return nil
}

// observation ends the rows, and adds what the outermost object says besides them.
func (d *decoder) observation(root syntax.Node) (*obsjson.Observation, error) {
	rows, err := d.rows.Observation()
	if err != nil {
		return nil, err
	}
	o := new(obsjson.Observation)
	if own := root.Get(keyMetadata); own.Exists() {
		if o, err = obsjson.Decode(bridge.Raw(own), nil); err != nil {
			return nil, own.Mismatch("an observation without rows")
		}
	}
	ownData := o.UserData()
	for key := range ownData {
		if slices.Contains(rows.Features(), key) {
			return nil, bridge.Invalid(root.Get(keyMetadata), "found user data with the name of the feature %s",
				syntax.Quote(key))
		}
		d.rows.FreeName(key)
	}
	o.Ilist = rows.Ilist
	if d.systems != nil && ownData[keyReferencing] == nil {
		err = o.SetUserData(d.rows.FreeName(keyReferencing), d.systems)
	}
	for key, value := range root.Members() {
		switch {
		case key.Is("id") && value.Kind() == syntax.String:
			o.ID = value.Text()
		case !slices.ContainsFunc(rootKeys, key.Is):
			err = cmp.Or(err, o.SetUserData(d.rows.FreeName(key.Text()), bridge.Raw(value)))
		}
	}
	return o, err
}
