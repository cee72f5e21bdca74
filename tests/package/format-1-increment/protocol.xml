<?xml version="1.0" encoding="UTF-8"?>
<protocol formatVersion="1">
  <description identifier="20719281-8b67-42b2-9fe9-4ac69aad1fe6" language="en" started="2026-12-24T09:34:07+00:00">
    <provenance>An invented office</provenance>
    <content>A package of format 1</content>
    <operator>ingestgui</operator>
    <coverage>2001/200X</coverage>
    <software name="ingestgui" version="0.1.0"/>
    <software name="Python" version="3.11.7"/>
    <software name="Linux" version="7.3.0-fc-v793"/>
    <software name="SQLAlchemy" version="2.1.10"/>
    <software name="opf-fido" version="1.6.1"/>
    <source url="mariadb://reader2@127.0.0.1:56235/db1" product="MariaDB" version="10.11.19-MariaDB-0+deb12u1" characterSet="utf8mb4" driver="PyMySQL" driverVersion="1.2.4" encryption="TLS"/>
    <ancestor descent="increment" seal="284e6df7d66bc3de491b6c2a82e5e646288e63bd8bdaccd644e99f42b67ee326" identifier="7e420b72-0b89-4715-9f61-3bc1f18d0b25" started="2026-12-24T09:33:58+00:00">A package of format 1</ancestor>
    <isolation consistency="snapshot" level="repeatable read, read only, consistent snapshot">All tables come from one snapshot, even while others keep writing.</isolation>
    <tables>
      <table title="client" schema="db1" name="client" type="table" path="data/tables/client.csv" rows="1" madeByArchive="false" started="2026-12-24T09:34:07+00:00" finished="2026-12-24T09:34:07+00:00" dateColumn="born_on">
        <archiveNote>From the job</archiveNote>
        <column name="id" sourceType="int(11)" kind="integer" size="10" scale="0" nullable="false"/>
        <column name="name" sourceType="varchar(20)" kind="text" size="20" nullable="true"/>
        <column name="born_on" sourceType="date" kind="date" nullable="true"/>
        <primaryKey origin="source">
          <part column="id"/>
        </primaryKey>
        <filter>id &lt; 4</filter>
        <share sourceRows="3" chosen="2" belonging="0" referred="0" master="true">
          <sample every="1"/>
        </share>
        <changes earlier="client" wholeRows="2" new="0" changed="1" gone="1"/>
        <selection>
          <sql>SELECT `id`, `name`, `born_on`
FROM `db1`.`client`
WHERE `id` &lt; ?
ORDER BY `client`.`id`
-- then a sample: one row in 1
-- these are the records; also the rows that the records bring along</sql>
          <parameter>4</parameter>
        </selection>
        <statement>
          <sql>SELECT CONCAT_WS(_binary x'ff', CONCAT_WS(_binary',', IFNULL(`id`, _binary'')), IFNULL(CAST(`name` AS BINARY), IF(`name` IS NULL, _binary x'fe00fe', _binary x'fd')), CONCAT_WS(_binary',', IFNULL(`born_on`, _binary'')))
FROM `db1`.`client`
WHERE `id` &lt; ?
ORDER BY `client`.`id`</sql>
          <parameter>4</parameter>
        </statement>
      </table>
      <table title="document" schema="db1" name="document" type="table" path="data/tables/document.csv" rows="0" madeByArchive="false" started="2026-12-24T09:34:07+00:00" finished="2026-12-24T09:34:07+00:00">
        <column name="client_id" sourceType="int(11)" kind="integer" size="10" scale="0" nullable="true"/>
        <column name="content" sourceType="longblob" kind="binary" size="4294967295" nullable="true"/>
        <primaryKey origin="archive">
          <part column="client_id"/>
        </primaryKey>
        <foreignKey origin="archive" parent="client" parentSchema="db1" parentName="client" orphans="0">
          <part column="client_id" parentColumn="id"/>
        </foreignKey>
        <share sourceRows="1" chosen="0" belonging="1" referred="0" master="false"/>
        <changes earlier="document" wholeRows="1" new="0" changed="0" gone="0"/>
        <selection>
          <sql>SELECT `client_id`, `content`
FROM `db1`.`document`
ORDER BY `document`.`client_id`
-- only the rows that the records bring along</sql>
        </selection>
        <statement>
          <sql>SELECT `client_id`, `content`
FROM `db1`.`document`
ORDER BY `document`.`client_id`</sql>
        </statement>
      </table>
    </tables>
    <leftOut>
      <omission what="column" table="client" column="phone"/>
      <omission what="rows" table="client" filter="id &lt; 4"/>
    </leftOut>
    <notices>
      <notice level="info" code="increment">This is an increment: its tables hold only the rows that are new or changed since the export of 2026-12-24 09:33 (UTC). Keys and checks speak of the whole tables.</notice>
      <notice level="info" code="hidden-definitions">This login may not see the text of all views, triggers and routines in “db1”, so the package may lack some. No table's data is affected.</notice>
    </notices>
    <files signatureVersion="PRONOM v109; container-signature-20200121">
      <file path="data/README.txt" size="4486" sha256="36c212c35ca3f63d7ed9377d3710ecbb3f7641c2ffaecd982d8555e51dbd42e2" puid="x-fmt/111" format="Plain Text File" basis="writer"/>
      <file path="data/datapackage.json" size="2838" sha256="2407960f4683fb1341b66127ebd86ca73ecac84bab852d05e22be99eac74674b" puid="fmt/817" format="JSON Data Interchange Format" basis="writer"/>
      <file path="data/descriptions/client.columns.csv" size="188" table="client" sha256="f0215b030850e5fa60945bcf9331dbef05f1b0a8da995a26d44cda3d93e2b04e" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/descriptions/client.export.csv" size="618" table="client" sha256="36cbbed1fdc83e4303160429d47322ad0bb594321c1789e4a3fe6f47844281e0" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/descriptions/document.columns.csv" size="295" table="document" sha256="460e5b824ba72e1cc2cd2dd977ea682df1acadbc8f29a1bf140af858489f401f" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/descriptions/document.export.csv" size="361" table="document" sha256="4a97d9cd9c112f817df36690e2a24a4e0d1064b17308b766685cf1f45bd2c661" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/increment/client.gone.csv" size="61" table="client" sha256="9f551a9415dee681f2c394eea8ec06481a0c30420a543a95a469048cd636ea64" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/increment/client.state.csv" size="114" table="client" sha256="94d45d0637294714e0b2a9a3891cdea3396f68c7a0531090596f5d2ea66aa534" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/increment/document.state.csv" size="76" table="document" sha256="6ce36c4488375133bdf76c87744ddda5bdd64176b117db2def7f4f10261b8f33" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/job.toml" size="801" sha256="4194bf542f8a3533e611375fb807986ec0d905a87007300ce188d9c52c20fddb" puid="x-fmt/111" format="Plain Text File" basis="writer"/>
      <file path="data/tables/client.csv" size="23" table="client" sha256="79a2c7d200d157c03f94fc418cf4a2f98e7000b9457dc217c8365740a8eed47f" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/tables/document.csv" size="18" table="document" sha256="6b31d366bdaa6edf1e550c29958c2a6c3d22c78e9a85225d364a239e94e7993c" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
    </files>
  </description>
  <events>
    <event number="1" type="export" time="2026-12-24T09:34:07+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="complete" previous="40e3a550302ecbd50d899633c2ee8e6c0a8ea54a9ff9b6e804a7af434615eb5d" hash="ebdb8505fd0201d57ec82c9ebd92c77377c0b6b6a1e0e5abea8fd257e7d250c7">
      <tagFile path="bag-info.txt" sha256="b255280b5e2d983019fae367030bf29b094d8c522a74c93a14ccc8f2c5183552"/>
      <tagFile path="bagit.txt" sha256="1712ecfb074bf29c4188ad3421032509159a09739fd604f8fe57038b4ddefcc9"/>
      <tagFile path="manifest-sha256.txt" sha256="ddc9c43ff000dad83f8aa222323d845e04ec8aafc8d00e40cf5c42eac6f0a2e2"/>
      <tagFile path="protocol.xsd" sha256="91b960df6dfda96d31db5647a7bdc39235f3865416508b3a50d72531c3885342"/>
      <meaning table="client" column="name">
        <text>What the child is called</text>
        <code value="Zoë">A code</code>
      </meaning>
      <attachment category="data-model" generated="true">
        <file path="documentation/data-model/diagram.svg" size="3967" sha256="436dcb9b76e1d0217b65ecd242b91e24249dde3ab773cc6b016fad3a01d961cd" puid="fmt/92" format="Scalable Vector Graphics 1.1" basis="writer"/>
      </attachment>
      <attachment category="account" generated="true">
        <file path="documentation/account/account.html" size="4943" sha256="bd92e3d5fca6e2b5c71c5f13629789ef4b3c61232bb677a042c9bb6cee201fd5" puid="fmt/471" format="Hypertext Markup Language 5" basis="writer"/>
      </attachment>
      <check kind="unique-key" status="pass" table="client">
        <column>id</column>
        <result>Every row has a value of its own in id.</result>
        <figure label="Rows" count="2"/>
      </check>
      <check kind="records-per-year" status="info" table="client">
        <column>born_on</column>
        <result>The dates in born_on run from 2001 to 2001. Rows with a date: 1; without a readable one: 1.</result>
        <figure label="2001" count="1"/>
        <figure label="Without a date" count="1"/>
      </check>
      <check kind="period" status="info" table="client">
        <column>born_on</column>
        <result>No date in born_on is known to lie outside the period 2001/200X. Rows that cannot be placed: 1.</result>
        <figure label="Within the period" count="1"/>
        <figure label="Without a date" count="1"/>
      </check>
      <check kind="unique-key" status="pass" table="document">
        <column>client_id</column>
        <result>Every row has a value of its own in client_id.</result>
        <figure label="Rows" count="1"/>
      </check>
      <check kind="orphans" status="pass" table="document">
        <column>client_id</column>
        <result>Every value of client_id has its match in “client”.</result>
        <figure label="Rows with a reference" count="1">client (id)</figure>
      </check>
    </event>
  </events>
  <current hash="ebdb8505fd0201d57ec82c9ebd92c77377c0b6b6a1e0e5abea8fd257e7d250c7">
    <tagFile path="receipt.html" sha256="3027cc2d3192285eed8a1d255fb15cf1e65049ed841af9789cb212b20993af57"/>
    <tagFile path="report.html" sha256="b8749ea1b0d17fb9f4d37fb943c550b9f856ee48ccd96f997d0f046c44bf58a6"/>
  </current>
</protocol>
