package senml

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// The symbols of IANA's registries. A pack that has a secondary one (RFC 8798) must say so by its version (RFC 9100).
const (
	primaryUnits = "m kg g s A K cd mol Hz rad sr N Pa J W C V F Ohm S Wb T H Cel lm lx Bq Gy Sv kat m2 m3 l m/s " +
		"m/s2 " +
		"m3/s l/s W/m2 cd/m2 bit bit/s lat lon pH dB dBW Bspl count / % %RH %EL EL 1/s 1/min beat/min beats S/m B VA " +
		"VAs var vars J/m kg/m3 deg NTU"
	secondaryUnits = "ms min h MHz kW kVA kvar Ah Wh kWh varh kvarh kVAh Wh/km KiB GB Mbit/s B/s MB/s mV mA dBm " +
		"ug/m3 mm/h m/h ppm /100 /1000 hPa mm cm km km/h ppb ppt VAh mg/l ug/l g/l"
	secondaryVersion = latestVersion + 1<<4
)

func isAmong(unit, units string) bool { return slices.Contains(strings.Fields(units), unit) }

// registered returns the registry's spelling of a unit, or the unit itself if that has none.
func registered(unit string) string {
	plain := strings.NewReplacer("μ", "u", "^", "", "°C", "Cel", "degC", "Cel", "deg C", "Cel", "°", "deg", "Ω", "Ohm",
		"/L", "/l",
		"‰", "/1000").Replace(norm.NFKC.String(strings.ReplaceAll(unit, "º", "°")))
	if !isAmong(unit, primaryUnits) && isAmong(plain, primaryUnits+" "+secondaryUnits) {
		return plain
	}
	return unit
}
