package obsjson

import (
	"fmt"
	"math"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
)

// bindUnix takes a number for a time since 1970, in the unit that the tag gives.
func (f *structField) bindUnix() error {
	number, fitNumber := f.value, f.fit
	if !f.Value.CanInt() && !f.Value.CanUint() && (f.float == nil || f.UnixUnit != time.Second) {
		return fmt.Errorf("a Unix time needs an integer, or for seconds a float64, not %v", f.Value.Type())
	}
	isFloat, perSecond := f.float != nil, int64(time.Second/f.UnixUnit)
	f.kind, f.float = KindDatation, nil
	f.value = func() ESValue {
		v := number()
		if n, isInteger := v.Int(); isInteger && max(n/perSecond, -(n/perSecond+1)) < 1<<40 {
			return Time(time.Unix(n/perSecond, n%perSecond*int64(f.UnixUnit)).UTC())
		}
		if at, inRange := instant.FromEpoch(v.number()); inRange && isFloat && !v.IsNull() {
			return instantValue(at)
		} else if v.IsNull() {
			return v
		}
		return invalidValue("the Unix time %v is not within the years 0 to 9999", v)
	}
	f.fit = func(v ESValue) bool {
		if v.form != formInstant {
			return false
		}
		at := v.bound(0)
		if seconds, _ := at.Epoch(); isFloat {
			return fitNumber(Float(seconds))
		}
		return int64(at.Nsec)%int64(f.UnixUnit) == 0 && max(at.Sec, -at.Sec) < math.MaxInt64/perSecond &&
			fitNumber(Int(at.Sec*perSecond+int64(at.Nsec)/int64(f.UnixUnit)))
	}
	return nil
}
