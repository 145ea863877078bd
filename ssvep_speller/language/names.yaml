# Words that are written with a capital, for keyboards with natural case. Model-written. A name that is also an
# everyday word, such as Will or May, is left out.
all: >-
  Adam Ahmed Alan Albert Alex Alexander Alice Amanda Amy Ana Andrea Andreas Andrew Angela Ann Anna Anne Anthony Antonio
  Barbara Ben Benjamin Betty Brian Carlos Carmen Caroline Catherine Charles Charlotte Chris Christine Christopher Claire
  Claudia Daniel Dave David Deborah Diana Diego Donna Dorothy Edward Elena Elizabeth Emily Emma Eric Eva Fatima Fernando
  Francisco François Gary George Hannah Hans Harry Helen Henry Isabel Jacob Jacques James Jane Janet Jason Javier Jean
  Jeff Jennifer Jessica Jim Joe John Jonathan Jorge José Joseph Juan Julia Julie Jürgen Karen Karl Kate Kevin Klaus Laura
  Linda Lisa Louis Lucas Lucy Luis Manuel Margaret Maria María Marie Martha Martin Mary Matthew Michael Michel Michelle
  Miguel Mike Mohammed Monika Nancy Nicolas Nicole Oliver Olivia Pablo Patricia Patrick Paul Pedro Peter Philippe Rachel
  Rebecca Richard Robert Ruth Ryan Sam Samuel Sandra Sara Sarah Scott Simon Sofia Sophie Stefan Stephen Steve Susan
  Thomas Tim Tom Tony Ursula William Wolfgang
  Amsterdam Barcelona Berlin Boston Chicago Dublin Hamburg London Lyon Madrid Manchester Marseille Paris Sydney Toronto
  York Facebook Google Netflix WhatsApp YouTube
en: >-
  I Mr Mrs Ms Dr OK TV UK USA Monday Tuesday Wednesday Thursday Friday Saturday Sunday January February April June July
  August September October November December Christmas Easter Thanksgiving Halloween Ramadan Jesus Africa America American
  Asia Australia Britain British California Canada Canadian China Chinese England English Europe European Florida France
  French German Germany Greece Greek India Indian Ireland Irish Italian Italy Japan Japanese Mexican Mexico Poland Rome
  Russia Russian Scotland Spain Spanish Texas Wales Washington
es: >-
  Dios Navidad Pascua África Alemania América Andalucía Argentina Asia Bogotá Cataluña China Colombia Cuba España Europa
  Francia Inglaterra Italia Londres México París Perú Portugal Roma Sevilla Valencia Venezuela
fr: >-
  Dieu Noël Pâques Afrique Algérie Allemagne Amérique Angleterre Asie Belgique Bordeaux Bretagne Bruxelles Canada Chine
  Espagne Europe France Genève Italie Lille Londres Maroc Montréal Normandie Portugal Québec Toulouse
# German nouns too, but for those that their ending gives away, and those that are also verbs or adverbs.
de: >-
  Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag Januar Februar März April Mai Juni Juli August September
  Oktober November Dezember Weihnachten Ostern Deutschland Österreich Schweiz Europa Frankreich Italien Spanien München
  Köln Wien Abend Abendessen Angst Antwort Apfel Apotheke Arbeit Arm Arme Arzt Ärzte Ärztin Atem Auge Augen Auto Bad Bahn
  Bauch Baum Bein Beine Beispiel Besuch Bett Bier Bild Bilder Blume Blumen Blut Boden Brief Brille Brot Bruder Brust Buch
  Bücher Bus Butter Computer Dank Decke Ding Dinge Doktor Dorf Druck Durst Dusche Ei Eier Eis Eltern Ende Enkel Enkelin
  Familie Farbe Fehler Fenster Fernseher Fieber Film Finger Fisch Flasche Fleisch Foto Fotos Frage Frau Frauen Freude
  Freund Freunde Freundin Frühling Frühstück Fuß Fußball Füße Garten Geburtstag Gefühl Geld Gemüse Geschenk Geschichte
  Gesicht Gespräch Glas Glück Gott Grund Gruß Grüße Haar Haare Hals Hand Hände Handtuch Handy Haus Hause Haut Hemd Herbst
  Herr Herz Hilfe Himmel Hose Hund Hunger Idee Internet Jacke Jahr Jahre Jahren Kaffee Karte Käse Katze Kind Kinder Kindern
  Kino Kirche Kissen Knie Kopf Kopfschmerzen Körper Kraft Krankenhaus Küche Kuchen Lampe Land Leute Licht Lied Lippen
  Löffel Luft Lust Mädchen Magen Mama Mann Männer Maske Medikament Medikamente Mensch Menschen Milch Minute Minuten Mittag
  Mittagessen Moment Monat Monate Mund Musik Mutter Nachmittag Nachricht Nachrichten Nacht Nacken Name Namen Nase Nummer
  Obst Ohr Ohren Oma Onkel Opa Ort Papa Pause Person Pflege Pfleger Pflegerin Platz Problem Probleme Radio Raum Regen
  Rollstuhl Rücken Ruhe Sache Sachen Saft Salz Schlaf Schmerz Schmerzen Schnee Schuhe Schule Schulter Schwester Seite
  Sohn Sommer Sonne Spaß Spiel Sport Sprache Stadt Stimme Straße Stück Stuhl Stunde Stunden Suppe Tablette Tabletten Tag
  Tage Tagen Tante Tasche Tasse Tastatur Tee Teil Telefon Termin Text Thema Therapie Tisch Tochter Toilette Tür Uhr Urlaub
  Vater Vormittag Wand Wasser Wein Welt Wetter Wind Winter Woche Wochen Wochenende Wort Worte Wunsch Zahn Zähne Zeit
  Zimmer Zucker Zug Zukunft Zunge
