# The predicates people commonly ask about. docs/schema.md explains each field.
# A wording matches in any inflection, and without its articles and auxiliaries: "work at" reads "has worked at".
extends: none
predicates:
  # Offices that one person holds at a time.
  ceo: &office
    {role: true, cardinality: functional, subject: organization, object: person,
     aliases: [chief executive officer, chief executive, chief exec]}
  cfo: {<<: *office, aliases: [chief financial officer, finance chief, finance director]}
  cto: {<<: *office, aliases: [chief technology officer, chief technical officer]}
  coo: {<<: *office, aliases: [chief operating officer]}
  cio: {<<: *office, aliases: [chief information officer]}
  cmo: {<<: *office, aliases: [chief marketing officer]}
  ciso: {<<: *office, aliases: [chief information security officer]}
  general_counsel: {<<: *office, aliases: [chief legal officer]}
  chair: {<<: *office, aliases: [chairman, chairwoman, chairperson, board chair, chairman of the board], inverse: [chair, chair board of]}
  president: {<<: *office, aliases: [presidency, federal president, state president]}
  prime_minister: {<<: *office, aliases: [premier, premiership, taoiseach, PM, president of the government]}
  first_minister: {<<: *office, aliases: [chief minister, minister president]}
  chancellor: {<<: *office, aliases: [federal chancellor, chancellorship]}
  monarch: {<<: *office, aliases: [king, queen, emperor, empress, sovereign, sultan, emir, tsar, throne, grand duke]}
  supreme_leader: {<<: *office, aliases: [paramount leader]}
  pope: {<<: *office, aliases: []}
  head_of_state: {<<: *office, aliases: []}
  head_of_government: {<<: *office, aliases: []}
  governor: {<<: *office, aliases: [governorship]}
  governor_general: {<<: *office, aliases: []}
  mayor: {<<: *office, aliases: [lord mayor]}
  secretary_general: {<<: *office, aliases: [general secretary]}
  director_general: {<<: *office, aliases: []}
  managing_director: {<<: *office, aliases: []}
  executive_director: {<<: *office, aliases: []}
  editor_in_chief: {<<: *office, aliases: [chief editor]}
  head_coach: {<<: *office, aliases: [coach], inverse: [coach]}
  manager: {<<: *office, aliases: [], inverse: [manage]}
  captain: {<<: *office, aliases: [], inverse: [captain]}
  leader: {<<: *office, aliases: [head, lead, leadership], inverse: [lead, head]}
  minister: {<<: *office, aliases: []}
  secretary: {<<: *office, aliases: []}
  officer: {<<: *office, aliases: []}
  commissioner: {<<: *office, aliases: []}
  chief_scientist: {<<: *office, aliases: []}
  chief_economist: {<<: *office, aliases: []}
  chief_engineer: {<<: *office, aliases: []}
  chief_architect: {<<: *office, aliases: []}
  chief_of_staff: {<<: *office, aliases: []}
  chief_justice: {<<: *office, aliases: []}
  attorney_general: {<<: *office, aliases: []}
  speaker: {<<: *office, aliases: []}
  treasurer: {<<: *office, aliases: []}
  rector: {<<: *office, aliases: [principal, headmaster, headmistress, head teacher]}
  dean: {<<: *office, aliases: []}
  bishop: {<<: *office, aliases: []}
  archbishop: {<<: *office, aliases: []}

  # Roles that several people hold at once.
  director: &seat {role: true, cardinality: multi-valued, subject: organization, object: person}
  board_member:
    <<: *seat
    aliases: [member of the board]
    inverse: [on board of, sit on board of, serve on board of]
    inverse_starts: [join board of, appointed to board of, elected to board of]
    inverse_ends: [leave board of, resign from board of, retire from board of, step down from board of]
  vice_president: {<<: *seat, aliases: [VP]}
  founder: {<<: *seat, aliases: [co-founder, cofounder]}

  # Places.
  headquarters:
    cardinality: functional
    subject: organization
    object: place
    aliases: [head office, HQ, headquartered in, headquartered at, based in, has headquarters in, has head office in]
    starts: [move headquarters to, relocate headquarters to, move head office to, relocate head office to, move HQ to,
             open new headquarters in, open new head office in]
  residence:
    cardinality: functional
    subject: person
    object: place
    aliases: [live in, reside in, resident of]
    starts: [move to, relocate to, settle in, emigrate to, move back to]
    ends: [move out of, move away from]
  capital: {cardinality: functional, subject: place, object: place, aliases: [capital city], starts: [move capital to]}
  location: {object: place, aliases: [located in, situated in, located at]}
  address: {cardinality: functional, aliases: [postal address, mailing address, street address]}
  birthplace: {cardinality: functional, fixed: true, subject: person, object: place, aliases: [place of birth, born in]}
  deathplace: {cardinality: functional, fixed: true, subject: person, object: place, aliases: [place of death, die in]}

  # Ownership and membership.
  owner:
    cardinality: functional
    object: name
    aliases: [parent company, owned by, subsidiary of, owned subsidiary of, division of]
    starts: [acquired by, bought by, purchased by, sold to, taken over by]
    inverse: [own]
    inverse_starts: [acquire, buy, purchase, take over, complete acquisition of, complete purchase of]
  employer:
    subject: person
    object: organization
    aliases: [work at, work for, employed by, employed at, employee of]
    starts: [join, hired by, rejoin, start job at, start new job at, start working at]
    ends: [leave, quit, resign from, retire from, depart, depart from, fired from, dismissed from]
  member_of: {object: organization, aliases: [member of, belong to], ends: [withdraw from, expelled from]}
  team: {subject: person, object: organization, aliases: [play for], starts: [sign for, sign with, traded to]}
  educated_at: {subject: person, object: organization, aliases: [study at, educated at], ends: [graduate from]}
  spouse:
    cardinality: functional
    subject: person
    object: person
    aliases: [wife, husband, married to]
    starts: [marry]
    ends: [divorce, divorced from]
  reports_to: {cardinality: functional, subject: person, object: person, aliases: [report to]}
  maintainer: {object: name, aliases: [maintained by], inverse: [maintain]}
  award: {cardinality: event-log, object: name, aliases: [awarded, win]}

  # Names. A stated rename makes the two names one subject.
  renamed_to:
    cardinality: event-log
    object: name
    aliases: [renamed, renamed to, renamed as, change name to, rebranded as, rebranded to, renamed itself]
    inverse: [formerly known as, formerly called, formerly named, previously known as]

  # Figures.
  employees: &figure
    {cardinality: functional, object: quantity, units: [people, staff, workers, employees, persons],
     aliases: [employ, headcount, workforce, staff, workers, number of employees, employee count]}
  price: {<<: *figure, units: [], aliases: [cost, list price, priced at, sell for, retail for, retail at]}
  population: {<<: *figure, units: [people, inhabitants, residents], aliases: [inhabitants, residents, home to]}
  revenue: {<<: *figure, units: [], aliases: [revenues, turnover]}
  budget: {<<: *figure, units: [], aliases: []}
  salary: {<<: *figure, units: [], aliases: []}
  limit: {<<: *figure, units: [], aliases: [cap, limited to, capped at]}
  capacity: {<<: *figure, units: [people, spectators, seats], aliases: [seating capacity]}
  height: {<<: *figure, units: [tall, high], aliases: [elevation]}
  length: {<<: *figure, units: [long], aliases: []}
  weight: {<<: *figure, units: [], aliases: [weigh]}
  version:
    cardinality: functional
    aliases: [latest version, stable version, latest release, stable release, latest stable release, at version]
  currency: {cardinality: functional, subject: place, aliases: [official currency]}
  email: {cardinality: functional, aliases: [email address, e-mail address]}
  phone: {cardinality: functional, aliases: [phone number, telephone number]}

  # Dates.
  founded: &fixed_date
    {cardinality: functional, fixed: true, object: date,
     aliases: [founded, established, formed, set up, founding date, founding year]}
  born: {<<: *fixed_date, subject: person, aliases: [born, date of birth, birth date, birthday]}
  died: {<<: *fixed_date, subject: person, aliases: [die, pass away, date of death]}
  released: {<<: *fixed_date, aliases: [released, release date, come out, published, publication date, premiere]}
  built: {<<: *fixed_date, aliases: [built, constructed]}
  opened: {<<: *fixed_date, aliases: [opened]}
  invented: {<<: *fixed_date, aliases: [invented]}
  discovered: {<<: *fixed_date, aliases: [discovered]}
  deadline: {cardinality: functional, object: date, aliases: [due date, due]}
  scheduled_for:
    {cardinality: functional, object: date, aliases: [scheduled for, scheduled], starts: [postponed to, rescheduled to]}
  expires: {cardinality: functional, object: date, aliases: [expire, expiry date, expiration date]}

  # Preferences.
  prefers: {kind: user_preference, subject: person, aliases: [prefer]}
  likes: {kind: user_preference, subject: person, aliases: [like, love, enjoy]}
  dislikes: {kind: user_preference, subject: person, aliases: [dislike, hate]}
