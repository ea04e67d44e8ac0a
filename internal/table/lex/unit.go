package lex

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// This file knows a unit by its grammar: perhaps a factor, and then symbols with prefixes and powers, multiplied or
// divided. Case is not asked for, as files write UMOL/KG and Kj.

const (
	prefixes = "numcdhk" // and so also M. Pico and giga would make units of PM and GT
	// metricSymbols take a prefix.
	metricSymbols Vocabulary = "m s g l mol pa bar w wh whr j v a hz eq sv bq ohm ω lx"
	otherSymbols  Vocabulary = "° % ‰ k c f cel deg grad rad sr h hr min sec d yr ft in mi nmi ha mb atm psi inhg " +
		"mmhg kt kts kn mph kph kmh cfs db dba dbm lux ntu fnu psu ppm ppb ppt ppmv ppbv pct rh gw gwh nt"
	// unitNames may take a plural s.
	unitNames Vocabulary = "meter metre feet inch hour day degree celsius kelvin fahrenheit knot volt percent okta " +
		"count sample unitless"
	compassWords Vocabulary = "north east west south"
	// unitJoiners end the unit of a position or a bearing, or divide.
	unitJoiners = compassWords + " n e t per"
)

var (
	// unitFactor is a power of ten before a unit.
	unitFactor = LazyPattern(`^(?:0?[.,]0*1|1/10+|10\^?[-−]\d+|10\^\d+|1e[-+]?\d+|10+'?s |(10*) ) ?[*x×·]? ?`)
	// unitTerm is a run of letters with what may be its power, after what may be a count, as in "/100ml".
	unitTerm = LazyPattern(`(/ ?\d*)? ?([°%‰]|\pL+)(?:(?:\^|\*\*)?\(?([-−]?\d+)\)?)?`)
)

// IsUnit reports whether a text reads as a unit of measure, such as "W/m^2", "umolm-2s-1", "0.1 °C" or "[deg C]".
// "2m" and "10 min" do not: in a header they say where or over how long something was measured.
func IsUnit(text string) bool {
	const longest = 32
	if len(text) > longest || MeansNoNumber([]byte(text)) {
		return false
	}
	text = strings.ToLower(norm.NFKC.String(strings.NewReplacer("º", "°", "˚", "°").Replace(WithoutBrackets(text))))
	text = strings.ReplaceAll(text, "μ", "u")
	if factor := unitFactor().FindStringSubmatch(text); factor != nil {
		if text = text[len(factor[0]):]; factor[1] != "" && Vocabulary("m cm ft s min h d").Has(text) {
			return false
		}
	} else if strings.HasPrefix(text, "1/") || strings.HasPrefix(text, "#/") {
		text = text[1:]
	}
	return strings.Trim(unitTerm().ReplaceAllString(text, ""), " .*·_-()/") == "" && hasKnownTerms(text)
}

// hasKnownTerms wants every term known, unless a sign or a quotient shows a unit: "%Sat", "cells/mL", "mg/L as N".
func hasKnownTerms(text string) bool {
	known, unknown, isSure := 0, 0, false
	for i, term := range unitTerm().FindAllStringSubmatch(text, -1) {
		isDivisor, word, power := term[1] != "", term[2], strings.TrimLeft(term[3], "-−")
		isInverse := power != term[3]
		switch {
		case len(power) > 1 || power > "4" || power == "0" || power == "1" && !isInverse:
			return false
		case isSymbol(word) || power != "" && isProduct(word):
			known++
			isSure = isSure || isDivisor && (len(word) > 1 || power != "" || known > 1) || isInverse ||
				i == 0 && !unicode.IsLetter([]rune(word)[0])
		case i == 0 || !unitJoiners.Has(word):
			unknown++
		}
	}
	return known > 0 && (unknown == 0 || isSure && unknown <= 2)
}

func isSymbol(word string) bool {
	scale, isDegrees := strings.CutPrefix(word, "deg")
	return metricSymbols.Has(word) || otherSymbols.Has(word) || unitNames.Has(strings.TrimSuffix(word, "s")) ||
		unitNames.Has(word) || word == "inches" || isDegrees && len(scale) == 1 ||
		strings.IndexByte(prefixes, word[0]) >= 0 && metricSymbols.Has(word[1:])
}

// isProduct reports whether a word is two symbols run together, as Wm is. Without a power after them, too many are.
func isProduct(word string) bool {
	for cut := 1; cut < len(word); cut++ {
		if isSymbol(word[:cut]) && isSymbol(word[cut:]) {
			return true
		}
	}
	return false
}

// UnitIn returns the unit that a description has in brackets, as "Minimum temperature (in 0.1 °C) at 2 m" does, or "".
func UnitIn(description string) string {
	description = NarrowBrackets(description)
	const mostTries = 8
	for range mostTries {
		end := strings.LastIndexAny(description, ")]")
		if end < 0 {
			break
		}
		_, unit := SplitUnit("x" + description[:end+1])
		if bare := strings.TrimPrefix(unit, "in "); IsUnit(bare) {
			return bare
		}
		description = description[:end]
	}
	return ""
}

// IsMetres is true of no unit at all too.
func IsMetres(unit string) bool {
	word, _, _ := strings.Cut(unit, " ")
	return unit == "" || Vocabulary("m masl meter meters metres").Has(Plain(word))
}
