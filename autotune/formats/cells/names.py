"""What the name of a column suggests. Each pattern is matched against the whole name."""

import re

ID_NAME = re.compile(
    r"(?i:(|.*[ _.-])(id|uuid|identifier)s?|id[ _.-].*|row[ _.]?(names?|number|num|no|id)|unnamed: ?0.*)"
    r"|.*[a-z]I[Dd]|#?[FI]ID"
)
# Whole numbers under a name that ends in one of these words are never measures.
CODE_NAME = re.compile(
    r"(.* )?(key|code|label|sample|accession|subject|patient|participant|specimen|plot|site|station|"
    r"serial|zip(code)?|postcode|fips|barcode|ean|upc|gtin|isbn|sku|[cst]id|pmid|taxid|entrez|pubchem|"
    r"chembl|nsc|mrn|compound|molecule|genotype|strain|isolate|individual)( ?(no|nr|num|number|#))?"
)
# Under one of these, they identify the rows if they never repeat.
KEY_NAME = re.compile(
    r"(.* )?(|#|s?no|nr|num|number|index|idx|row|name|item|node|entry|record|case|obs|plant|line|tube|well|"
    r"lot|ref|run|account|phone|ssn|(object|geo|user|gene|sample)id)"
)
COUNT_NAME = re.compile(r"(.* )?(per|n|count|total|mean|size|of) .*")  # as in "reads per sample"
AXIS = re.compile(r"[xyz]|(.* )?(easting|northing|time|timestamp|date|year)( .*)?")
COMPONENT = re.compile(r"(pc|pco|pca|pcoa|ev|mds|nmds|dim|axis|umap|tsne)[ _.-]?\d+|.*\[\d+\]", re.IGNORECASE)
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
ITEM = r"(node|item|id|vertex|name|sample|var|city|protein|gene|user)[ _]?"
START = re.compile(rf"(source|src|from|origin)([ _]\w+)?|i|u|row|{ITEM}[1ai]|fromnodeid")
END = re.compile(rf"(target|dst|to|dest|destination)([ _]\w+)?|j|v|col|column|{ITEM}[2bj]|tonodeid")
DISTANCE = re.compile(r"d|w|dist(ance)?([ _(].*)?|weight|dissimilarity|cost|length")
PLAIN_DISTANCE = re.compile(r"d|(.*[ _.-])?(dist|distance|dissimilarity|divergence)s?([ _(].*)?")
SIMILARITY = re.compile(
    r"(.*[ _.%-])?(sim|similarity|identity|pident|ani|aai|corr?|correlation|kinship|pi_hat|ibs)([ _(].*)?"
)


def words_of(name: str) -> str:
    """In lower case with single spaces, so that SampleNo reads as sample_no does."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[ _.-]+", " ", name).strip().lower()


def is_code(name: str) -> bool:
    return bool(CODE_NAME.fullmatch(words := words_of(name))) and not COUNT_NAME.fullmatch(words)


def is_key(name: str) -> bool:
    words = words_of(name)
    return bool(CODE_NAME.fullmatch(words) or KEY_NAME.fullmatch(words)) and not COUNT_NAME.fullmatch(words)


def names_labels(name: str) -> bool:
    return bool(HEADING.fullmatch(name) or ID_NAME.fullmatch(name))
