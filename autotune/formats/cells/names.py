"""What the name of a column suggests. Each pattern is matched against the whole name."""

import re

ID_NAME = re.compile(
    r"(?i:(|.*[ _.-])(id|uuid|identifier)s?|id[ _.-].*|row[ _.]?(names?|number|num|no|id)|unnamed: ?0.*)"
    r"|.*[a-z]I[Dd]"
)
# Under one of these names, whole numbers that never repeat identify the rows.
KEY_NAME = re.compile(
    r"(|.*[ _.-])(|#|no\.?|nr\.?|num|number|index|idx|key|code|row|name|label|item|sample|accession|subject|"
    r"patient|plot|site|node|entry|record|serial|case|obs|zip|fips|cid|sku|isbn|station|plant|line)",
    re.IGNORECASE,
)
# Over a column of labels, or in the corner of a table whose columns are named by numbers.
HEADING = re.compile(
    r"(|.*[ _.-])(sample|name|label|item|accession|subject|patient|site|station|individual|genotype|variety|"
    r"cultivar|strain|isolate|taxon|taxa|species|gene|marker|compound|molecule|smiles|specimen|spectrum|"
    r"spectra|wavelength|wavenumber|nm|m/z|time|year|date|country|region|city|class|group|file|filename)"
    r"s?( ?[(\[].*)?",
    re.IGNORECASE,
)
LATITUDE = re.compile(r"(.*[ _.]|decimal)?lat(itude)?([ _.(].*)?", re.IGNORECASE)
LONGITUDE = re.compile(r"(.*[ _.]|decimal)?(lon|lng|long|longitude)([ _.(].*)?", re.IGNORECASE)

# In a list of pairs, in lower case.
ITEM = r"(node|item|id|vertex|name|sample|var|city)[ _]?"
START = re.compile(rf"(source|src|from|origin)([ _]\w+)?|i|u|row|{ITEM}[1ai]")
END = re.compile(rf"(target|dst|to|dest|destination)([ _]\w+)?|j|v|col|column|{ITEM}[2bj]")
DISTANCE = re.compile(r"d|w|dist(ance)?([ _(].*)?|weight|dissimilarity|cost|length")
PLAIN_DISTANCE = re.compile(r"d|(.*[ _.-])?(dist|distance|dissimilarity|divergence)s?([ _(].*)?")
SIMILARITY = re.compile(
    r"(.*[ _.%-])?(sim|similarity|identity|pident|ani|aai|corr?|correlation|kinship|pi_hat|ibs)([ _(].*)?"
)
