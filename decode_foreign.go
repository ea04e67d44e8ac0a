package obsjson

import (
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file tells from its members what an input seems to be, where it is not one
// document that we read (docs/format.md, "Other input").

// isDocument reports whether the first item of an array is meant as ObsJSON or OM-JSON, which
// makes the array a stream of documents. It does not check the item.
func isDocument(item []byte) bool {
	r := reader{model: observationModel}
	if r.parser.Start(item, syntax.Detect(item), probeLimits()) != nil {
		return false
	}
	_ = r.scan() // what was seen before a fault is evidence enough
	written := strings.ToLower(r.writtenType())
	return len(r.coded) > 0 && !isSenMLRecord(item) || r.looksLikeIlist() || written == typeObs ||
		strings.HasSuffix(written, typeObservation) || strings.HasSuffix(written, "measurement") && r.has(roleResult) ||
		slices.ContainsFunc(r.others,
			func(m otherMember) bool { return isOMJSONKey(m.key) || isOMJSONContainer(m.key) })
}

func isDocumentNode(n syntax.Node) bool {
	text, _ := n.AppendJSON(nil) // at an infinity, what came before it is evidence enough
	return isDocument(text)
}

// isSenMLRecord tells a record of SenML in CBOR from a compact document, whose keys are integers too. Only the
// record has a negative key, or a text under the key 0.
func isSenMLRecord(item []byte) bool {
	var p syntax.Parser
	if p.Start(item, syntax.CBOR, probeLimits()) != nil {
		return false
	}
	record, err := p.LenientValue()
	if err != nil {
		return false
	}
	for key, value := range record.Members() {
		if code, ok := key.Whole(); ok && (code < 0 || code == 0 && value.Kind() == syntax.String) {
			return true
		}
	}
	return false
}

// holdsDocuments reports whether the value under a key may be a nested document, or a list of them.
func holdsDocuments(key string) bool {
	kind, isType := typeKind(key)
	return isType && kind == KindExtern || key == "member"
}

// isOMJSONContainer reports whether the key is one of an OM-JSON document that is not itself an observation.
func isOMJSONContainer(key string) bool {
	return key == "member" || key == "defaultPointMetadata" || key == "points" || key == "sampledFeature"
}

// probeLimits are for a look at a document that only tells what it is.
func probeLimits() syntax.Limits {
	limits := syntax.Unlimited()
	limits.MaxDigits = 100_000 // turning a CBOR bignum into digits is not linear
	return limits
}

// isBareColumns reports whether an outermost value is an Ilist in the column layout.
func isBareColumns(root syntax.Node) bool { return isColumns(root) && !isMultiPolygon(root) }

// isMultiPolygon reports whether an array is four deep, and starts with a closed ring.
func isMultiPolygon(n syntax.Node) bool {
	if arrayDepth(n) != 4 {
		return false
	}
	ring := n.First().First()
	corners, err := new(valueReader).ring(ring)
	return err == nil && len(corners) == ring.Len()
}

// foreignRoot is the fault of an outermost value that is neither an object nor columns.
func foreignRoot(root syntax.Node) error {
	const expected = "one document: an object, or an Ilist's array of columns"
	if root.Kind() != syntax.Array || root.Len() == 0 {
		return root.Mismatch(expected)
	}
	found := "an array of plain values"
	switch first := root.First(); {
	case isMultiPolygon(root):
		found = "the coordinates of a multipolygon"
	case first.Kind() != syntax.Object:
	case isDocumentNode(first):
		return faultAt(root.Offset(), "found an array of documents, expected one; a Decoder reads them in turn")
	default:
		found = "an array of objects that are neither ObsJSON nor OM-JSON"
	}
	return faultAt(root.Offset(), "found %s, expected %s", found, expected)
}

// foreignObject returns the fault of an object that seems to be in another format, or nil.
func (r *reader) foreignObject() error {
	format, written := "", r.writtenType()
	switch {
	case r.has(roleOrder):
	case written == "MultiPolygon":
		format = "a GeoJSON multipolygon"
	case slices.Contains(geoJSONTypes, written):
		format = "GeoJSON"
	case written == "Coverage" || written == "CoverageCollection":
		format = "CoverageJSON"
	case !r.has(roleType) && slices.ContainsFunc(r.others, func(m otherMember) bool { return isNTVKey(m.key) }):
		format = "NTV-TAB, a later format by the author of ObsJSON"
	}
	if format == "" {
		return nil
	}
	if written != "" {
		format += ", of the type " + syntax.Quote(written)
	}
	return faultAt(r.start, "found what seems to be %s; expected ObsJSON", format)
}

var geoJSONTypes = []string{
	"FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint", "LineString", "MultiLineString",
	"Polygon",
}

// isNTVKey reports whether a key carries a type as NTV writes it: "name:tab", or "name::date" for a column.
func isNTVKey(key string) bool { return strings.HasSuffix(key, ":tab") || strings.Contains(key, "::") }
