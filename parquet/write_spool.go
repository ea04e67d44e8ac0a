package parquet

import (
	"os"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

// spool keeps rows in groups, to be gone through more than once.
type spool struct {
	groupSize int
	// last has the latest rows, and the metadata of all.
	last  obsjson.Observation
	count int64 // of all the rows

	file  *os.File // of the earlier groups, or nil
	sizes []int
}

var unlimited = obsjson.Limits(syntax.Unlimited())

func (s *spool) add(o *obsjson.Observation) error {
	if o.Len() > 0 && s.last.Len() >= s.groupSize {
		if err := s.putAside(); err != nil {
			return err
		}
	}
	s.count += int64(o.Len())
	return s.last.Append(o, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth, Limits: unlimited})
}

func (s *spool) putAside() error {
	rows := obsjson.Observation{Ilist: s.last.Ilist}
	data, err := rows.AppendTo(nil, &obsjson.EncodeOptions{Format: obsjson.CBORPacked})
	if err != nil {
		return err
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "obsjson-*.cbor"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // where the system allows that, nothing is left if the program is killed
	}
	s.sizes, s.last = append(s.sizes, len(data)), *s.last.WithoutRows()
	return syntax.WriteAll(s.file, data)
}

// each gives use every group that has rows.
func (s *spool) each(use func(*obsjson.Observation) error) error {
	offset := int64(0)
	for _, size := range s.sizes {
		data := make([]byte, size)
		if _, err := s.file.ReadAt(data, offset); err != nil {
			return err
		}
		group, err := obsjson.Decode(data, &obsjson.DecodeOptions{Limits: unlimited})
		if err != nil {
			return err
		}
		if err := use(group); err != nil {
			return err
		}
		offset += int64(size)
	}
	if s.last.Len() == 0 {
		return nil
	}
	return use(&s.last)
}

func (s *spool) close() {
	if s.file != nil { // its rows are of no more use, whatever fails
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
	*s = spool{}
}
