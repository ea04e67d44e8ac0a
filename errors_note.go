package obsjson

import "log/slog"

// Note is what a reader, a writer or an operation has to say besides its result. An ordinary, clean input gets no
// warning, so a pipeline can stop at one.
//
// The fields from Document on give the place of the first case, as far as it is known. The numbers count from 1, and
// are 0 where there is none.
type Note struct {
	// Level is [slog.LevelInfo] for a note of what was done, such as the roles given to a table's columns. It is
	// [slog.LevelWarn] for a warning that the rows may be wrong, or that something was lost.
	Level slog.Level
	// Message is for people, and its words may change between releases.
	Message string
	// Options names the options that would help, as in an [Error].
	Options string

	// Document is the number of the document in a stream.
	Document int
	// Pointer is the JSON Pointer of a value that was read, or of a member of the observation, such as "/location".
	Pointer string
	// Line and Column are those of a cell in delimited text. Column counts cells.
	Line, Column int
	// Row is a row of the observation, or of a table in JSON or Parquet.
	Row int
}

// IsWarning reports whether the rows may be wrong, or something was lost.
func (n Note) IsWarning() bool { return n.Level >= slog.LevelWarn }

// String returns the message, after "warning: " if it is one.
func (n Note) String() string {
	if n.IsWarning() {
		return "warning: " + n.Message
	}
	return n.Message
}
