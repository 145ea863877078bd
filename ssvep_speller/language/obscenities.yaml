# Corrections to the lists of badwords-py 3.0.0, for the words that wordfreq's small lists have. They are
# model-labelled: no native speaker has checked them.

# Listed, but needed: plain words for the body, its care and what may be done to it, and words with an everyday meaning.
offer:
  cs: >-
    sex nahoru prsa zadek koule kouření peklo kozy znásilnění penis kohout odvaha synovec kočička mezery počínání potrat
    hráz křik naštvaný zpomalit krvavý násilník sperma kohoutek úryvek osel bodnutí píchat blbost pitomost
  da: >-
    tit køn fag bryster skrue bolde abort sæd begær prikker blodig brokker urin penis vagina anus hane snuppe pungen
    sprække dige æsler voldtage haner klitoris
  de: >-
    sex nackt pinkeln lust abstand hölle penis blasen hintern samen brüste esel sperma stechen schrauben schmutz vagina
    bälle abtreibung hoden vergewaltigen vergewaltiger kippe blutig hündin schnappen verzögern spalt stiche anus deich
    klitoris schamlippen waschbär
  el: >-
    ναι επάνω ευτυχώς κόλαση χτύπημα νύχια φύλο διαστήματα χαλί σκυλάκι πέος πέους κινέζος σπέρμα σπέρματος βαρέλι
    συνάδελφο τόλμη σπαθιά σιωπής κόλπος κουτάβια κόπωση γάιδαρος στήθη βιασμός βιαστής ανάχωμα αιδοίο δεκάρα κόκορας
    πρύμνη πατήσαμε κουνώντας νευρικός τσιμπήματα άμβλωση
  en: >-
    sex sexual sexually sexuality intercourse rape raped rapist abortion butt bum poop fecal penis vagina anus anal
    genitals breasts nipple nipples semen balls bloody escort nude panties suck snatch domination
  es: >-
    sexo asesinato drogas infierno martillo orina caca pis heroína semen trio esperma pezón asno espacio negro extremo
    aborto bolas violación violador quejas pene molesto campana enojado ano recto vagina anal grieta gallos dique
    sangriento tirón transexual agallas clítoris arrebatar
  fi: >-
    pistää panna muna reikä tavara sukupuoli väsyttää penis rinnat kukko lesbo rohkeus verinen abortti pallot raiskata
    raiskaaja pylly ripuli pissa pissaa uloste paljaalla kehitysvammainen
  fr: >-
    bout retard sexe enfer queue seins arracher avortement piquer piqûres pénis coq coqs duché sperme cran vagin anus
    anal violeur penchant bride digue sanglant tremper fente clitoris caca pipi
  hu: >-
    kemény szex erőszak véres pokol here vágy golyó mell mellek szamár bátorság gát kakas korom rés kiáltotta sperma
    hüvely tat köteg mosómedve végbél megragad
  id: >-
    bola ruang mati detik sampah ayam bikin seks dikirim miskin penggemar neraka dada berdarah kotoran nafsu payudara
    merebut kesal penis keberanian kacau kejam wang kencing celah menyebalkan pantat mabuk ml vagina kondom menusuk
    memperlambat intim dik keledai hore tanggul memperkosa pemerkosa mandul tusukan buritan kengerian menggerutu dubur
  it: >-
    regina pesce tirare battere cadavere pompa montare monta cacca sbattere anale pipì finocchio quaglia sesso cristo
    gesù gesu pene labbra inferno stupro stupratore aborto sigaretta vagina diga retto strappare sperma seni ano
    ritardare puntura asini audacia brutalità escrementi spiraglio micio scroto testicolo clitoride
  nb: bæsj skitt
  nl: >-
    schatje beurt gat pot naakt nicht hol paal palen zuigen anita spuiten naaien poot balen muts bekken poep poepen
    aftrekken matje seks onzin dijk dronken ballen borsten verkrachting lust penis ezel ezels zeuren sperma abortus
    vagina vertragen diarree prik prikt anus mees schroeven snavel watje toeter
  pl: >-
    jajko dmuchać seks pisarz piersi tyłek piekło pieprz dzwonek penis odwaga kulki księżna krwawy jądro kogut zalany
    odbyt tama pożądanie gwałciciel kurki kołnierz spac sperma papieros pochwa
  pt: >-
    comer inferno saco cerveja aranha aborto mama amador pênis lésbica heroína camisinha torneira bumbum consolo ânus
    bissexual sexo mesa negro coragem droga estupro estuprador lábios bolas galo galos peitos anal vagina sujeira reto
    xixi cocô cocó fenda sangrento calçado escroto retardar clitóris sêmen picadas duche cassete
  ro: sex negru curaj dorință iad penis sânii bile covor viol spermă anal trăgea vagin întârzia sângeros smulge îmbinare anus testicul
  ru: >-
    секс голый член убить ад взрыв грудь гей пьяный изнасилование насильник кровавый пенис мандат оскорблять аборт мячи
    парикмахер клюв презерватив влагалище анальный енот моча уколов колоть сперма скважина
  sv: >-
    hård sås stake sex bröst titt sticka stick penis rumpa bajs abort våldta våldtäktsman bollar kock körd sperma ryck
    spricka vagina blodig anus anal åsnor klitoris
  tr: >-
    seks penis vajina kedi cesaret dik kanlı cehennem sarhoş eşek lezbiyen çatlak horoz kürtaj göğüsler dikmek testis
    popo meni kapmak sidik anüs kızdıran
  uk: >-
    писати бажання член приклад секс матір пекло м'яч диплом п'яний бум грудей кульки корм мокрий анальний кривавий звір
    півень піхви аборт свердловина дамби самець вирвати дзьоб сперма згвалтування уколи педаль анус

# Not listed, but offensive.
hide:
  all: fuck fucking fucked fuckin motherfucker shit bullshit bitch asshole nigger nigga faggot wtf
  bg: мамка курва лайна лайно шибаняк шибаните путка курви курвата курвите шибан ебати путки копеле
  de: scheissegal verfickte scheissdreck scheisst ficke verfickten klugscheisser
  el: >-
    μαλάκας γαμήσου γαμώτο πούτσο γαμήσω πούστη γάμησε γαμήσει πουτάνας γαμήσεις γάμησες σκατα γαμημένε γάμησα γαμημένοι
    γαμάτη γαμάτος πούτσα γαμω σκατο πουτανάκι καριόλης μαλακιες γαμάνε πούστηδες πούτσες
  en: homo hoe gypsy midget redskins lmfao af badass shit's
  es: pendejadas jodidamente jodió chingon
  fr: nique putains putes niquer enculés niqué encule
  it: stronzate puttane froci minchiate cazzeggiare puttanate cazzaro cazzeggio
  nl: hoeren neuk kutwijf
  pl: pierdol pojebało gówniane zjebane pierdolenia rozpierdala gówniarz gówniana gówniarzu
  pt: putas viado fodida bucetinha
  ro: pizda pizdă pulă pulii dracu căcat cacat futu țigan țigani
  ru: дерьма шлюхи дерьмом сучки шлюх дерьме говна хохлов шлюху шлюхой жид сукой дерьмово мудаком
  uk: >-
    нахуй хуйня гівно пиздець хуйло ніхуя хуйла похуй пиздец хуйню гівна підараси жидів пиздить заїбали жиди пиздіти
    пиздити хуйово мудака жид підарасів хуйні мудаки заєбісь хуйлу пиздять пизди підарас бляді їбати мудаків хуйовий
    блядський пизду мудаком підори підор їбав їбе підорасів курва йобаний курво йобані довбойоби довбойобів довбойоб
    йобане курви шлюха шлюх йобана
