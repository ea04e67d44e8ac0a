package obsjson

import (
	"encoding/json"
	"fmt"
	"iter"
	"log/slog"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Observation is an [Ilist] whose features "datation", "location" and "property", where it
// has them, say when, where and what was observed. It adds a name, an id, parameters and
// user data. Its zero value is empty and ready to use.
//
// The methods of Ilist are its methods too: Len, Features, Values, Floats, Columns, Sort,
// Complete, Prune, Matrix, Series, Information and the rest. A copy is a snapshot, as an Ilist's is.
//
// It marshals as its ObsJSON document: in JSON and CBOR as such, in YAML and XML as a string
// of JSON, and in gob as bytes. Give it a named field in a struct of yours. Embedding it
// makes these methods the struct's own, so that the struct marshals as the observation
// alone, and its other fields are neither written nor read. The same goes for String,
// LogValue, Value and Scan, and for embedding an Ilist or an ESValue.
type Observation struct {
	Ilist
	Name string
	ID   string
	metadata
}

// metadata is what an observation holds as JSON besides its rows.
type metadata struct {
	parameters memberSet
	userData   memberSet
	// placeHeader is the header over the places' names, in a list of stations that was a table. If Join goes by
	// another column, the names become a feature of that name. It is never written.
	placeHeader string
}

// Rows ranges over the rows in order, with their positions.
func (o Observation) Rows() iter.Seq2[int, Row] { return o.rows(observationModel) }

// Row returns the row at a position. Like indexing a slice, it panics if there is none.
func (o Observation) Row(i int) Row { return o.row(i, observationModel) }

// Parameters returns a copy of the members of "parameter".
func (o Observation) Parameters() map[string]json.RawMessage { return rawMessages(o.parameters.all()) }

// UserData returns a copy of the members that the format leaves to the user.
func (o Observation) UserData() map[string]json.RawMessage { return rawMessages(o.userData.all()) }

// SetParameter stores what [json.Marshal] makes of value, or removes the parameter if value
// is nil. The format defines the strings "reference" and "pdict", the instant "resulttime"
// and the boolean "unicindex"; other keys are free.
func (o *Observation) SetParameter(key string, value any) error {
	if key == keyPropdict {
		key = keyPdict
	}
	return setMember(&o.parameters, key, value)
}

// SetUserData stores what [json.Marshal] makes of value, or removes the member if value is
// nil. The key must be neither reserved nor the name of a feature.
func (o *Observation) SetUserData(key string, value any) error {
	switch {
	case value == nil:
	case IsReservedName(key):
		return reservedError(key)
	case findFeature(o.features(), key) >= 0:
		return invalidf("the name %s is taken by a feature", syntax.Quote(key))
	}
	return setMember(&o.userData, key, value)
}

// setMember stores what json.Marshal makes of value, or removes the member for nil.
func setMember(members *memberSet, key string, value any) error {
	if value == nil {
		*members = members.with(key, "")
		return nil
	}
	if err := Text(key).Err(); err != nil {
		return err
	}
	node, err := marshalContent(value)
	if err != nil {
		return invalidf("the value of %s cannot be stored: %v", syntax.Quote(key), err)
	}
	return storeMember(members, key, node)
}

func storeMember(members *memberSet, key string, n syntax.Node) error {
	text, err := n.JSON()
	if err == nil {
		*members = members.with(key, text)
	}
	return err
}

// Clone returns a copy that can be changed without changing o. See [Ilist.Clone].
func (o Observation) Clone() *Observation { return o.withRows(o.Ilist.Clone()) }

// WithoutRows returns an observation with o's name, id, parameters and user data, and no
// feature or row: the start of one that is derived from o.
func (o Observation) WithoutRows() *Observation { return o.withRows(new(Ilist)) }

// withRows returns an observation of the given rows, with o's other members.
func (o *Observation) withRows(l *Ilist) *Observation {
	return &Observation{*l, o.Name, o.ID, o.metadata}
}

// Equal reports whether both have the same name, id, parameters and user data, and rows
// that are equal as [Ilist.Equal] has it.
func (o Observation) Equal(other *Observation) bool {
	return other != nil && o.Name == other.Name && o.ID == other.ID &&
		o.parameters.equal(other.parameters) && o.userData.equal(other.userData) && o.Ilist.Equal(&other.Ilist)
}

func (l *Ilist) hasVariableFeature() bool {
	features := l.features()
	for i := range features {
		if f := &features[i]; f.len() > 0 && featureKind(f.name) == KindNamed {
			return true
		}
	}
	return false
}

// check finds what a caller can break by calling the methods of the embedded Ilist, which know
// nothing of an observation's rules. Whatever writes an observation calls it first.
func (o *Observation) check() error {
	if o.nameOfResults() != keyResult {
		return invalidf("an observation's results cannot be named %s; FromIlist converts such a list",
			syntax.Quote(o.resultName))
	}
	features, hasUserData := o.features(), !o.userData.isBlank()
	for i := range features {
		switch f, kind := &features[i], featureKind(features[i].name); {
		case kind == KindNamed && roleOf(f.name) != roleOther:
			return reservedError(f.name)
		case hasUserData && o.userData.has(f.name):
			return takenTwiceError(f.name)
		case !f.values.holdsOnly(kind):
			return invalidf("the feature %q holds values of another kind; FromIlist converts such a list", f.name)
		}
	}
	return nil
}

func takenTwiceError(name string) error {
	return invalidf("the name %s is taken by both a feature and user data", syntax.Quote(name))
}

// FromIlist returns an observation with the rows of l. A text in a defined feature becomes
// a name or an instant. A feature that has a reserved name, or holds values of the wrong
// kind, gets an underscore after its name. The notes say what was renamed; none is a warning.
func FromIlist(l *Ilist) (o *Observation, notes []string) {
	o = &Observation{Ilist: *l.with(slices.Clone(l.features()), *l.results())}
	for i := range o.fixed {
		f, kind := &o.fixed[i], featureKind(o.fixed[i].name)
		values, err := f.values.asKind(kind)
		if err == nil && (kind != KindNamed || !IsReservedName(f.name)) {
			f.values = values
			continue
		}
		name := freeName(f.name, func(name string) bool { return findFeature(o.features(), name) >= 0 })
		notes = append(notes, fmt.Sprintf("the feature %q is renamed %q, as an observation has its own use for that "+
			"name", f.name, name))
		f.name = name
	}
	if o.ResultName() != keyResult {
		notes = append(notes, fmt.Sprintf("the results %q are renamed %q", o.resultName, keyResult))
	}
	o.resultName = ""
	return o, notes
}

// String sums the observation up in one line, without its values.
func (o Observation) String() string {
	title := typeObservation
	if o.Name != "" {
		title += " " + syntax.Quote(o.Name)
	}
	if o.ID != "" {
		title += " (id " + syntax.Quote(o.ID) + ")"
	}
	return title + ": " + o.summary()
}

// LogValue gives [log/slog] the id, name and size of the observation, not its values.
func (o Observation) LogValue() slog.Value {
	var attrs []slog.Attr
	if o.ID != "" {
		attrs = append(attrs, slog.String(keyID, o.ID))
	}
	if o.Name != "" {
		attrs = append(attrs, slog.String(keyName, o.Name))
	}
	return slog.GroupValue(o.logAttrs(attrs)...)
}

// labels returns as constant features whatever the observation holds besides its rows.
func (o *Observation) labels() (labels []feature) {
	for _, attribute := range [...][2]string{{keyID, o.ID}, {keyName, o.Name}, {keyResult, o.resultName}} {
		if attribute[1] != "" && attribute != [2]string{keyResult, keyResult} {
			labels = append(labels, constantFeature(attribute[0], Text(attribute[1])))
		}
	}
	if len(o.parameters.all()) > 0 {
		labels = append(labels, constantFeature(keyParameter, ValueOf(o.Parameters())))
	}
	for _, m := range o.userData.all() {
		value, _ := plainValue(syntax.Reparse(m.text)) // JSON holds no infinity
		labels = append(labels, constantFeature(m.key, value))
	}
	return labels
}

// IsZero reports whether the observation holds nothing at all. The tag options "omitzero"
// of JSON and "omitempty" of YAML go by it.
func (o Observation) IsZero() bool {
	return o.Ilist.IsZero() && o.Name == "" && o.ID == "" && len(o.parameters.all())+len(o.userData.all()) == 0
}
