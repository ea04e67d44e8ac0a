module github.com/obsjson/obsjson

go 1.24.0

require (
	github.com/fxamacker/cbor/v2 v2.10.0 // indirect
	github.com/paulmach/orb v0.14.0 // indirect
	github.com/stretchr/testify v1.12.1 // indirect
	github.com/x448/float16 v0.8.4 // indirect
	golang.org/x/text v0.34.0 // indirect
)
