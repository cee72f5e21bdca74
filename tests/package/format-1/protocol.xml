<?xml version="1.0" encoding="UTF-8"?>
<protocol formatVersion="1">
  <description identifier="7e420b72-0b89-4715-9f61-3bc1f18d0b25" language="en" started="2026-12-24T09:33:58+00:00">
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
    <isolation consistency="snapshot" level="repeatable read, read only, consistent snapshot">All tables come from one snapshot, even while others keep writing.</isolation>
    <tables>
      <table title="client" schema="db1" name="client" type="table" path="data/tables/client.csv" rows="3" madeByArchive="false" started="2026-12-24T09:33:58+00:00" finished="2026-12-24T09:33:58+00:00" dateColumn="born_on">
        <archiveNote>From the job</archiveNote>
        <column name="id" sourceType="int(11)" kind="integer" size="10" scale="0" nullable="false"/>
        <column name="name" sourceType="varchar(20)" kind="text" size="20" nullable="true"/>
        <column name="born_on" sourceType="date" kind="date" nullable="true" irregular="1"/>
        <primaryKey origin="source">
          <part column="id"/>
        </primaryKey>
        <filter>id &lt; 4</filter>
        <share sourceRows="4" chosen="3" belonging="0" referred="0" master="true">
          <sample every="1"/>
        </share>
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
      <table title="document" schema="db1" name="document" type="table" path="data/tables/document.csv" rows="1" madeByArchive="false" started="2026-12-24T09:33:58+00:00" finished="2026-12-24T09:34:01+00:00">
        <column name="client_id" sourceType="int(11)" kind="integer" size="10" scale="0" nullable="true"/>
        <column name="content" sourceType="longblob" kind="binary" size="4294967295" nullable="true"/>
        <primaryKey origin="archive">
          <part column="client_id"/>
        </primaryKey>
        <foreignKey origin="archive" parent="client" parentSchema="db1" parentName="client" orphans="0">
          <part column="client_id" parentColumn="id"/>
        </foreignKey>
        <share sourceRows="1" chosen="0" belonging="1" referred="0" master="false"/>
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
      <notice level="info" code="hidden-definitions">This login may not see the text of all views, triggers and routines in “db1”, so the package may lack some. No table's data is affected.</notice>
      <notice level="info" code="source-text" table="client" column="born_on">Column “born_on” has values that are no standard date or time (1). They are kept as the source writes them.</notice>
    </notices>
    <files signatureVersion="PRONOM v109; container-signature-20200121">
      <file path="data/README.txt" size="3785" sha256="c658a2d8ac0da4072c3ae3bad861f285df1712e9cefd6e780675e7c787533147" md5="6e6553d08604b2545d38276eaf5c8406" puid="x-fmt/111" format="Plain Text File" basis="writer"/>
      <file path="data/datapackage.json" size="3162" sha256="5af058e77b785d5cee37e4bfe38832c33d627e69ebec503abdf3032b5df60a16" md5="63a860c23eac21f80b2863e8c5bd6bfd" puid="fmt/817" format="JSON Data Interchange Format" basis="writer"/>
      <file path="data/descriptions/client.columns.csv" size="247" table="client" sha256="72318187cad695a6d36cf6f262fdacf1cfce36c936ffd713eac08be8536ec70b" md5="952c4fa299652d9cdd1bb6fa5ac7a75e" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/descriptions/client.export.csv" size="618" table="client" sha256="e0ad72ac543deb75396033737d5b6131384ddf8c277166f2cf7b7ef50b98a93b" md5="0259732d333866572446918762029892" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/descriptions/client.profile.csv" size="175" table="client" sha256="70a67124069b7dd31ab22623e71a7c53a662a681888cc94e293f8c1567886b8c" md5="c275b4cff8a517537f0b83ccac30d6d4" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/descriptions/document.columns.csv" size="295" table="document" sha256="460e5b824ba72e1cc2cd2dd977ea682df1acadbc8f29a1bf140af858489f401f" md5="179c41426763d30ec9f364dc500fe1d6" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/descriptions/document.export.csv" size="361" table="document" sha256="2849c0c5f739833b36ebcb7d0d47a35f5b8ac9f636630ce671a3f66905d4aa6a" md5="bb4e189ba579b1522e34a98ab2002b9c" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/descriptions/document.profile.csv" size="129" table="document" sha256="85082f6a82bd2e32739e8566c8db0895bf330cc50513c157a25bd705eb750e9b" md5="930c22b9338bff969e564cf659c4b51d" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/job.toml" size="820" sha256="a53814800e72e73cca680c21bc26e34cf6d5180844263d358a48d56c0444dd7a" md5="c89f194b7beabf983b7327364c0921de" puid="x-fmt/111" format="Plain Text File" basis="writer"/>
      <file path="data/lobs/document/0000/r1-c2.bin" size="5000" table="document" sha256="af3cfb4dc1dd2268114ddd91833a6afcd8f8e6c2ba19cdc16eda27b90bdd6455" md5="09a41479e81e367b50a934eb9c729a83" basis="none"/>
      <file path="data/tables/client.csv" size="54" table="client" sha256="9bcff951cc2dc0d6dea551562f48a67114244695c06cf504a3e77e83fc04d4b9" md5="c0b2b432e9dd27fcf848d3541e65fd3d" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/tables/client.csv.checksums" size="117" table="client" sha256="4c72ea1c5acf4855f039d12476cec0038fbaa9fb464d8f8fa83762a95bf5c29e" md5="87cf03c92c4848c38589cbc22ebd644a" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/tables/document.csv" size="49" table="document" sha256="aae4f18e8a1d88e9c5310ad0f42a06e2294e2a308544c5ade41a0ad52c4e6962" md5="374b377e19ebe2cc62e5811827bda4bf" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
      <file path="data/tables/document.csv.checksums" size="54" table="document" sha256="213904cc29108b80234eda510f629a13e799018b5ebc8adbaca47ec3cd339a53" md5="a749173d7e9df9d6f4e440c7080e4973" puid="x-fmt/18" format="Comma Separated Values" basis="writer"/>
    </files>
  </description>
  <events>
    <event number="1" type="export" time="2026-12-24T09:34:02+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="complete" previous="fa7e22ac689c3028f135bc89966f156907e8b37ee1823c95847512b28fc98626" hash="284e6df7d66bc3de491b6c2a82e5e646288e63bd8bdaccd644e99f42b67ee326">
      <tagFile path="bag-info.txt" sha256="fef8cffc43fc46bcd6f96dff5b426e3c59a1b67761738b141c3bb491ae49e146"/>
      <tagFile path="bagit.txt" sha256="1712ecfb074bf29c4188ad3421032509159a09739fd604f8fe57038b4ddefcc9"/>
      <tagFile path="manifest-md5.txt" sha256="4985e7586ff3b4e1d6ba12f36df83b0fa8d501356f9459ffc0b51bdf0bca3123"/>
      <tagFile path="manifest-sha256.txt" sha256="147d5c72d882e2fd5a32ce5965e62c047da0aeb744ffa93fe9d69566c6733c76"/>
      <tagFile path="protocol.xsd" sha256="91b960df6dfda96d31db5647a7bdc39235f3865416508b3a50d72531c3885342"/>
      <meaning table="client" column="name">
        <text>What the child is called</text>
        <code value="Zoë">A code</code>
      </meaning>
      <attachment category="data-model" generated="true">
        <file path="documentation/data-model/diagram.svg" size="3967" sha256="3b26a49510dcdb9db51de4404f0b0984d4b7711fbfdd5eaefa0ad4aa119ec6c7" md5="5305974247602d33b2a2529528d6ec89" puid="fmt/92" format="Scalable Vector Graphics 1.1" basis="writer"/>
      </attachment>
      <attachment category="account" generated="true">
        <file path="documentation/account/account.html" size="4707" sha256="a26592fe7d44e25f6a3f4a8c405eedc74b84eb318b43de394b7f53cbc72cc3ba" md5="e3c05edb22e6217eb088118ed1450e02" puid="fmt/471" format="Hypertext Markup Language 5" basis="writer"/>
      </attachment>
      <check kind="unique-key" status="pass" table="client">
        <column>id</column>
        <result>Every row has a value of its own in id.</result>
        <figure label="Rows" count="3"/>
      </check>
      <check kind="records-per-year" status="info" table="client">
        <column>born_on</column>
        <result>The dates in born_on run from 2001 to 2001. Rows with a date: 1; without a readable one: 2.</result>
        <figure label="2001" count="1"/>
        <figure label="Without a date" count="1"/>
        <figure label="Zero dates" count="1"/>
      </check>
      <check kind="period" status="info" table="client">
        <column>born_on</column>
        <result>No date in born_on is known to lie outside the period 2001/200X. Rows that cannot be placed: 2.</result>
        <figure label="Within the period" count="1"/>
        <figure label="Without a date" count="1"/>
        <figure label="Zero dates" count="1"/>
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
    <event number="2" type="note" time="2026-12-24T09:34:02+00:00" author="ingestgui" software="ingestgui 0.1.0" previous="284e6df7d66bc3de491b6c2a82e5e646288e63bd8bdaccd644e99f42b67ee326" hash="15a3fad5f0c355194404f337f42e7fb3dccab0b8b6d54a1516083791527d01fa">
      <note number="2">First</note>
    </event>
    <event number="3" type="note" time="2026-12-24T09:34:02+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="corrected" previous="15a3fad5f0c355194404f337f42e7fb3dccab0b8b6d54a1516083791527d01fa" hash="02b3fb0b158c32a49e573ff656312bd2395123623cad6ae564c718a71dbe4dcf">
      <note number="2">Second</note>
    </event>
    <event number="4" type="attachment" time="2026-12-24T09:34:02+00:00" author="ingestgui" software="ingestgui 0.1.0" previous="02b3fb0b158c32a49e573ff656312bd2395123623cad6ae564c718a71dbe4dcf" hash="5a5811a270fa5ab9c77338fba08ec06c2ed9d5ed49de435407ea74e6c64c33b4">
      <attachment category="manuals">
        <file path="documentation/manuals/manual.txt" size="20" sha256="293b71ed1e13fbd9b0515025ec065ea6c14ae09d0cacfa0fa137675276fbaba7" md5="e4f5a1aee2701b0c8491089e43dcd0e2" puid="x-fmt/111" format="Plain Text File" basis="extension" original="manual.txt" modified="2026-12-24T09:34:02+00:00"/>
      </attachment>
    </event>
    <event number="5" type="check" time="2026-12-24T09:34:02+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="passed" previous="5a5811a270fa5ab9c77338fba08ec06c2ed9d5ed49de435407ea74e6c64c33b4" hash="4411e5e881131ae26f95c634840680cabb93099b6c5d82ed82988fea61efe4fe">
      <check kind="unique-key" status="pass" table="client">
        <column>id</column>
        <result>Every row has a value of its own in id.</result>
        <figure label="Rows" count="3"/>
      </check>
      <check kind="records-per-year" status="info" table="client">
        <column>born_on</column>
        <result>The dates in born_on run from 2001 to 2001. Rows with a date: 1; without a readable one: 2.</result>
        <figure label="2001" count="1"/>
        <figure label="Without a date" count="1"/>
        <figure label="Zero dates" count="1"/>
      </check>
      <check kind="period" status="info" table="client">
        <column>born_on</column>
        <result>No date in born_on is known to lie outside the period 2001/200X. Rows that cannot be placed: 2.</result>
        <figure label="Within the period" count="1"/>
        <figure label="Without a date" count="1"/>
        <figure label="Zero dates" count="1"/>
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
    <event number="6" type="coverage" time="2026-12-24T09:34:03+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="corrected" previous="4411e5e881131ae26f95c634840680cabb93099b6c5d82ed82988fea61efe4fe" hash="2f734dd985be2156f7ddfda26d3417a072f2c1f795f1fe4e4f7f4dc3e54e81a3">
      <coverage>2001/2009</coverage>
    </event>
    <event number="7" type="documentation" time="2026-12-24T09:34:04+00:00" author="ingestgui" software="ingestgui 0.1.0" previous="2f734dd985be2156f7ddfda26d3417a072f2c1f795f1fe4e4f7f4dc3e54e81a3" hash="ce21f8f28a60f411f2eb3a1ca97a172498fccbed3af2a77cd110210f10b559ae">
      <meaning table="document">
        <text>Scanned letters</text>
      </meaning>
    </event>
    <event number="8" type="view" time="2026-12-24T09:34:04+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="saved" previous="ce21f8f28a60f411f2eb3a1ca97a172498fccbed3af2a77cd110210f10b559ae" hash="2634341444f887b44ec78c4e3f02a92912be556410bd5dcd90289faf79078434">
      <view name="By name">
        <rows table="client">
          <sort column="name"/>
        </rows>
      </view>
    </event>
    <event number="9" type="verification" time="2026-12-24T09:34:05+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="intact" previous="2634341444f887b44ec78c4e3f02a92912be556410bd5dcd90289faf79078434" hash="52e046477a2ed15ec0abac0483e26e082b36ef5dd14cb19991789950901a31e3"/>
    <event number="10" type="disposal" time="2026-12-24T09:34:05+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="written" previous="52e046477a2ed15ec0abac0483e26e082b36ef5dd14cb19991789950901a31e3" hash="90088ebb13e8384c7bdd8f7fccf19c81de031af09a3c303cd414d17943ed61c0">
      <disposal file="disposal.sql" sha256="91292f1ef3c7ba10c07bf52e6eac40041d1d73f7fc3cd0e23ec476459c42c128">
        <deletes table="document" rows="1"/>
        <deletes table="client" rows="3"/>
      </disposal>
    </event>
    <event number="11" type="verification" time="2026-12-24T09:34:05+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="intact" previous="90088ebb13e8384c7bdd8f7fccf19c81de031af09a3c303cd414d17943ed61c0" hash="d3481fe7f10336e539b9be5e193be1cebd3fc41b981d21f8345c8ab811caee38"/>
    <event number="12" type="signature" time="2026-12-24T09:34:05+00:00" author="ingestgui" software="ingestgui 0.1.0" previous="d3481fe7f10336e539b9be5e193be1cebd3fc41b981d21f8345c8ab811caee38" hash="071c058e0f360042c84db4f593c0fb132e05e94288e87d447a0a7db79155c7a1">
      <signature role="agency" signer="An invented office" issuer="An invented office" fingerprint="a6fb6551434fa1b48c3bd84ef2ee2a31e46861c3b26e607c60479cba423fe88d">
        <file path="documentation/signatures/agency.txt" size="250" sha256="ab564fdfb159c2833eaa1b61be25dc3c3d4852f563bddbdf7ccdecfb483d25f4" md5="1c9af1f19c87c7e90f858d9447c9f3d2" puid="x-fmt/111" format="Plain Text File" basis="writer"/>
        <file path="documentation/signatures/agency.p7s" size="669" sha256="6529583ad687da80f3dbb64b2e1b3753567d3d60f96c220528dad31ba6fe5d79" md5="2edd86692f092bbdbd80beecb76ce746" format="CMS signature" basis="writer"/>
        <file path="documentation/signatures/agency.pem" size="509" sha256="c8171540b26d0c28ed91577be47ccc88ff52003312e89bdfe8ef6699ed432b54" md5="18ea5c3d926f0bd1c338820211443612" puid="x-fmt/111" format="Plain Text File" basis="writer"/>
      </signature>
    </event>
    <event number="13" type="verification" time="2026-12-24T09:34:06+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="intact" previous="071c058e0f360042c84db4f593c0fb132e05e94288e87d447a0a7db79155c7a1" hash="f63df8a12f8eda41956503bb7592d16bd26dae8105ae610fe698565bf317adb3"/>
    <event number="14" type="packing" time="2026-12-24T09:34:06+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="packed" previous="f63df8a12f8eda41956503bb7592d16bd26dae8105ae610fe698565bf317adb3" hash="f67956f3cb5eb42d63135e963481726f0d343f9ba1e812acec2d26cab60dc80d">
      <transfer file="first.tar" size="121856" sha256="cb7ff0d7c35e94fcf14764310f10657d24b393f21783a0bf583bacc98778e254" protection="none"/>
    </event>
    <event number="15" type="verification" time="2026-12-24T09:34:06+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="intact" previous="f67956f3cb5eb42d63135e963481726f0d343f9ba1e812acec2d26cab60dc80d" hash="c41d74700783942c81a4610d6dedaf511daeb0ec82f5f65da01953124afac9cb"/>
    <event number="16" type="verification" time="2026-12-24T09:34:06+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="intact" previous="c41d74700783942c81a4610d6dedaf511daeb0ec82f5f65da01953124afac9cb" hash="fc0bdb6d99f54fabb4d3a215442f463801027da6df5989fb104ff68676007b84"/>
    <event number="17" type="transfer" time="2026-12-24T09:34:06+00:00" author="ingestgui" software="ingestgui 0.1.0" outcome="intact" previous="fc0bdb6d99f54fabb4d3a215442f463801027da6df5989fb104ff68676007b84" hash="e2fe12ea08872732751496bf08e2b35fa7badc37267b78c7bc10d95b1c12e9e4">
      <transfer file="sent.tar" size="122368" sha256="15a6d5d66c4c322a45ba7ce1624ae7b616bc3b016dc552cd35cb4547d12ef85a" protection="none"/>
    </event>
  </events>
  <current hash="e2fe12ea08872732751496bf08e2b35fa7badc37267b78c7bc10d95b1c12e9e4">
    <tagFile path="receipt.html" sha256="99896a05e7639fb01ca7a08ba900c0f540adbfc68f846274b2b05d1be756e5d1"/>
    <tagFile path="report.html" sha256="b88e8ed8d7e5ce0e9909f60ed711d5cdedd71a512536eb12818d6d4b05ac211c"/>
  </current>
</protocol>
