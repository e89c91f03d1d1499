"""Words that tell a column of processing times from a column of other numbers.

The languages are English, German, French, Spanish, Italian, Portuguese, Polish, Russian and Chinese, in that order.
"""

from flowgap.instances.sheets.words.folding import word_set

WORK = word_set("""
    anneal anodise anodize assemble assembly bake bend bind blanch blast bleach blend blow boil bond bore bottle braze
    brew broach brush buff burn calibrate cast check chill clean coat control cook cool crate crimp crush cure cut debur
    deburr decorate degrease deliver dip dispatch divide draw dress drill dry dye emboss engrave etch extrude fabricate
    ferment fill filter finish fire fit flash fold forge form freeze fry furnace galvanise galvanize glaze glue grind
    harden heat hem hone inject inspect inspection iron join kiln kit knead knit label laminate lap laser lathe load
    machine melt mill mix mold mould mount oven pack package paint palletise palletize pick pickle plane plate polish
    pour prep prepare prepress press prime print process proof prove punch qa qc quality quench ream reflow rest rework
    rinse rivet roast roll route sand saw scan scour seal sew shape shear ship sinter slice slit soak solder sort spin
    spray stamp steam sterilise sterilize stitch tap temper test thread treat trim turn unload varnish wash weave weld
    wind wire wrap cnc edm aoi spi smt
    autoclave calender carbonise chamfer degas distil granulate hob incubate mash pasteurise pasteurize peen retard
    settle smoke steep vulcanise vulcanize
    sägen fräsen bohren drehen prüfen montage lackieren schleifen schweißen stanzen biegen härten packen verpacken ofen
    découpe perçage soudure peinture usinage assemblage emballage four cuisson
    corte pintura soldadura taladro torno fresado ensamble montaje empaque horno secado
    taglio foratura saldatura verniciatura montaggio forno solda montagem embalagem usinagem
    cięcie wiercenie spawanie malowanie montaż pakowanie резка сверление сварка покраска сборка упаковка
    切割 钻孔 焊接 喷漆 装配 包装 冲压
""")
"""Kinds of work. Their forms in -ing and -er count too."""

IDS = word_set("""
    id ids uid uuid guid pk fk no nr num number numbers key index idx ref reference serial sn sku ean upc gtin isbn
    zip postcode phone tel telephone po row rownum seq sequence rev
    version hash wbs acct lfd nummer kennung plz numéro número código codice numer kod номер код 编号 代码 序号
""")

ATTRIBUTES = word_set("""
    temp temperature humidity moisture pressure viscosity density strength tension torque force voltage current
    energy wattage frequency amperage resistance ph concentration purity brix acidity roughness gloss opacity
    width length height depth thickness diameter dia radius area volume mass weight size dimension dimensions girth
    perimeter circumference angle distance pitch tolerance grammage gsm denier calibre caliber tonnage mileage altitude
    price cost costs value revenue profit margin discount tax vat fee budget income wage salary turnover markup
    qty quantity amount pieces pcs units copies pages layers plies cavities colours colors
    sheets batches lots demand backlog volumes scrap rejects defects yield efficiency oee
    speed rate velocity rpm throughput ratio factor percent percentage share probability risk calories emissions
    priority prio urgency rank ranking complexity difficulty severity category type variant flag status
    customer client headcount
    region country latitude longitude lat lon lng year month week quarter age date
    timestamp protein sugar fat salt alcohol thk wt wgt len ht hgt dim amt vol cust pri tmp ral qte cant
    moq eoq dpi pantone setpoint potency carat lumen wk fy attr attribute udf param parameter commission freight tare
    temperatur breite länge höhe tiefe dicke stärke durchmesser fläche volumen masse gewicht größe dichte feuchte härte
    preis kosten wert umsatz rabatt menge anzahl stückzahl geschwindigkeit drehzahl priorität kunde werk jahr woche
    température largeur longueur hauteur profondeur épaisseur diamètre poids taille densité pression humidité
    prix coût valeur montant quantité vitesse priorité année semaine
    temperatura ancho anchura largo longitud alto altura espesor grosor diámetro peso tamaño densidad presión
    humedad precio costo coste valor importe cantidad velocidad prioridad cliente año semana
    larghezza lunghezza altezza spessore diametro pressione umidità prezzo valore quantità velocità priorità anno
    largura comprimento espessura pressão umidade preço custo quantidade velocidade prioridade
    szerokość długość wysokość grubość średnica powierzchnia objętość masa waga ciśnienie cena koszt wartość ilość
    priorytet klient rok
    температура ширина длина высота толщина диаметр площадь объём масса давление влажность цена стоимость количество
    скорость приоритет клиент год
    breedte lengte hoogte dikte temperatuur prijs aantal bredd längd höjd tjocklek vikt antal šířka délka výška teplota
    genişlik uzunluk fiyat miktar lebar panjang suhu harga jumlah 幅 単価 価格
    温度 宽度 长度 高度 厚度 直径 面积 体积 重量 压力 湿度 价格 单价 成本 金额 数量 速度 优先级 客户
""")
"""What a job has, as against what is done to it."""

ENDINGS = word_set("""
    nummer temperatur breite länge höhe tiefe dicke stärke durchmesser fläche volumen gewicht größe preis kosten wert
    menge zahl 号 码 温度 宽度 长度 高度 厚度 直径 重量 价 成本 数量
""")
"""German and Chinese join their nouns. A word that ends so is an id or an attribute."""

JOINED = word_set("order job customer cust client part item product row record unit sort batch lot max min net total")
"""Exports join such a word to an id or an attribute, as in "customerid" and "unitprice"."""

MONEY = word_set("price cost costs value revenue profit margin fee wage preis kosten prix coût precio costo cena цена")

EITHER = word_set("""
    count colour color grade gauge score rating level class group zone line cell bay bin location tool die material
    recipe
    shade style format feed flow charge start end begin from to
    drawing revision position code record invoice barcode account hardness inventory warehouse stock surface model plant
    site power holes operator operators worker workers crew staff employee planner sales supplier vendor buyer tier
    shift day boxes cartons pallets
    unit per days weeks months years settings program programme blade bit
    farbe couleur superficie colore cor kolor цвет
""")
"""A stage may be called so, and so may an attribute."""

EITHER_ALONE = word_set("""
    factory facility company org dept store dock truck rack slot aisle pallet bag coil fixture bom abc
    campaign project contract ticket case doc quote gl cw kw period points stars votes credit deposit duty net gross
    hue tint shore ra tex ply mesh stroke flute od watt ohm yarn alloy steel carbon resin flour water yeast dose liquor
    coats passes cycles ups cav stitches bends welds cuts screws components sides panels attempts
    urgent active rush done progress completed remaining custom field col column extra misc info random sortorder
    fabrik usine fábrica
""")
"""As a whole title, these can be either too. In "Load truck" or "Add water" they are part of a stage's name."""

PLACES = word_set("area zone line cell bay unit")
"""After a kind of work, these name where it is done."""

TIMES = word_set("""
    time times duration runtime worktime hours minutes seconds zeit dauer temps durée tiempo duración tempo durata
    duração czas время длительность 时间 工时
""")

NO_WORK = word_set("""
    lead queue queuing wait waiting idle delay lag slack late lateness shelf life expiry warranty age takt start end
    completion arrival created updated modified stamp downtime flowtime
    wartezeit liegezeit durchlaufzeit lieferzeit attente espera attesa
""")
"""A time with one of these words is no time of work."""

ANY_MACHINE = {"*", *word_set("any all either both alle beliebig toutes todas cualquiera")}
"""In a column of machines, these name none."""

HEADINGS = word_set("""
    note notes remark remarks comment source page week month end total printed exported generated signed approved
    prepared report section group shift rush urgent monday tuesday wednesday thursday friday saturday sunday
    hinweis seite woche ende semaine nota semana
""")
"""A row with only a text that begins so is no job."""
