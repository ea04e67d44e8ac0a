package obsjson

import (
	"fmt"
	"log/slog"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// String sums the list up in one line, without its values.
func (l Ilist) String() string { return "ilist: " + l.summary() }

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

func (l *Ilist) summary() string {
	summary := fmt.Sprintf("%d results", l.Len())
	if l.Len() == 1 {
		summary = "1 result"
	}
	if len(l.features()) == 0 {
		return summary
	}
	return summary + " by " + l.featureSummary()
}

func (l *Ilist) featureSummary() string {
	parts := make([]string, len(l.features()))
	for i := range parts {
		parts[i] = fmt.Sprintf("%s[%d]", printable(l.features()[i].name), l.features()[i].len())
	}
	return syntax.Clip(strings.Join(parts, " "), 200)
}

// LogValue gives [log/slog] the size of the list, not its values.
func (l Ilist) LogValue() slog.Value { return slog.GroupValue(l.logAttrs(nil)...) }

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

func (l *Ilist) logAttrs(attrs []slog.Attr) []slog.Attr {
	return append(attrs, slog.Int("results", l.Len()), slog.String("features", l.featureSummary()))
}
