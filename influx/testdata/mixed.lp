every\ kind,run=1 sky=0.1,lat=-2,lon=0.3333333333333333 1772419500123456789
every\ kind,place=location,run=1 rain="clear \"☀\"" 1772409600000000000
every\ kind,run=1 sky_string="{\"namvalue\":{\"datetime\":true}}",lat=-2,lon=0.3333333333333333 1772409600000000000
every\ kind,place=\=bay,run=1 sky_string="-3626777458843887524118528" 1772409600000000000
every\ kind,place=location,run=1 sky_string="{\"\":{\"a\":[1]}}" 1772409600000000000
