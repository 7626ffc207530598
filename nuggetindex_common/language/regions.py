"""Countries and their best-known parts, so that "Norway" is not taken for a rival of "Oslo"."""

import re

from nuggetindex_common.language.names import name_key

_COUNTRIES = """
    Afghanistan, Albania, Algeria, Andorra, Angola, Argentina, Armenia, Australia, Austria, Azerbaijan, Bahamas,
    Bahrain, Bangladesh, Barbados, Belarus, Belgium, Belize, Benin, Bhutan, Bolivia, Bosnia and Herzegovina, Botswana,
    Brazil, Brunei, Bulgaria, Burkina Faso, Burundi, Cambodia, Cameroon, Canada, Chad, Chile, China, Colombia, Congo,
    Costa Rica, Croatia, Cuba, Cyprus, Czechia/Czech Republic, Denmark, Dominican Republic, Ecuador, Egypt, El Salvador,
    Eritrea, Estonia, Eswatini, Ethiopia, Fiji, Finland, France, Gabon, Gambia, Germany, Ghana, Greece, Guatemala,
    Guinea, Guyana, Haiti, Honduras, Hungary, Iceland, India, Indonesia, Iran, Iraq, Ireland, Israel, Italy,
    Ivory Coast, Jamaica, Japan, Jordan, Kazakhstan, Kenya, Kosovo, Kuwait, Kyrgyzstan, Laos, Latvia, Lebanon, Lesotho,
    Liberia, Libya, Liechtenstein, Lithuania, Luxembourg, Madagascar, Malawi, Malaysia, Maldives, Mali, Malta,
    Mauritania, Mauritius, Mexico, Moldova, Mongolia, Montenegro, Morocco, Mozambique, Myanmar/Burma, Namibia, Nepal,
    Netherlands/Holland, New Zealand, Nicaragua, Niger, Nigeria, North Korea, North Macedonia, Norway, Oman, Pakistan,
    Palestine, Panama, Papua New Guinea, Paraguay, Peru, Philippines, Poland, Portugal, Qatar, Romania, Russia, Rwanda,
    Saudi Arabia, Senegal, Serbia, Sierra Leone, Slovakia, Slovenia, Somalia, South Africa, South Korea, South Sudan,
    Spain, Sri Lanka, Sudan, Suriname, Sweden, Switzerland, Syria, Taiwan, Tajikistan, Tanzania, Thailand, Togo,
    Trinidad and Tobago, Tunisia, Turkey/Türkiye, Turkmenistan, Uganda, Ukraine, United Arab Emirates/UAE,
    United Kingdom/UK/Britain/Great Britain, United States/US/USA/America/United States of America, Uruguay, Uzbekistan,
    Venezuela, Vietnam, Yemen, Zambia, Zimbabwe
"""
_PROVINCES = """
    Alabama, Alaska, Arizona, Arkansas, California, Colorado, Connecticut, Delaware, Florida, Georgia, Hawaii, Idaho,
    Illinois, Indiana, Iowa, Kansas, Kentucky, Louisiana, Maine, Maryland, Massachusetts, Michigan, Minnesota,
    Mississippi, Missouri, Montana, Nebraska, Nevada, New Hampshire, New Jersey, New Mexico, North Carolina,
    North Dakota, Ohio, Oklahoma, Oregon, Pennsylvania, Rhode Island, South Carolina, South Dakota, Tennessee, Texas,
    Utah, Vermont, Virginia, West Virginia, Wisconsin, Wyoming, Alberta, British Columbia, Manitoba, Nova Scotia,
    Ontario, Saskatchewan, New South Wales, Queensland, Tasmania, England, Scotland, Wales, Northern Ireland
"""
_CONTINENTS = "Africa, Asia, Europe, North America, South America, Scandinavia"

ONE_COUNTRY = re.compile(r" and (?=Herzegovina|Tobago|Barbuda|Nevis|Pr[ií]ncipe|the Grenadines)")
"""The "and" inside a country's name."""

_REGIONS = {
    name_key(spelling): (breadth, name_key(region.partition("/")[0]))
    for breadth, regions in enumerate((_PROVINCES, _COUNTRIES, _CONTINENTS), 1)
    for region in regions.split(",")
    for spelling in region.split("/")
}


def breadth(key: str) -> int:
    """Higher for a wider region, and 0 for any other name."""
    return _REGIONS.get(key, (0, ""))[0]


def may_contain(region: str, place: str) -> bool:
    """No gazetteer says which town lies where, so only two regions of one breadth are known to differ."""
    own, parts = _REGIONS[region], [_REGIONS.get(part, (0, part)) for part in place.split(",")]
    return own in parts or all(other < own[0] for other, _ in parts)
