// The columns of pg_catalog's relations, as `listing` takes them. OIDs are BIGINT, and arrays are text.

const FILLED = {
  pg_class:
    '#oid relname #relnamespace #reltype #reloftype #relowner #relam #relfilenode #reltablespace #relpages #reltuples #reltoastrelid ?relhasindex ?relisshared relpersistence relkind #relnatts #relchecks ?relhasrules ?relhastriggers ?relhassubclass ?relrowsecurity ?relforcerowsecurity relreplident ?relispartition relacl reloptions relpartbound',
  pg_attribute:
    '#attrelid attname #atttypid #attstattarget #attlen #attnum #attndims #atttypmod attstorage attcompression ?attnotnull ?atthasdef attidentity attgenerated ?attisdropped ?attislocal #attinhcount #attcollation attacl attoptions attfdwoptions',
  pg_attrdef: '#oid #adrelid #adnum adbin',
  pg_index:
    '#indexrelid #indrelid #indnatts #indnkeyatts ?indisunique ?indnullsnotdistinct ?indisprimary ?indisexclusion ?indimmediate ?indisclustered ?indisvalid ?indisready ?indislive ?indisreplident indkey indcollation indclass indoption indexprs indpred',
  pg_constraint:
    '#oid conname #connamespace contype ?condeferrable ?condeferred ?convalidated #conrelid #contypid #conindid #conparentid #confrelid confupdtype confdeltype confmatchtype ?conislocal ?connoinherit conkey confkey',
  pg_type:
    '#oid typname #typnamespace #typowner #typlen typtype typcategory ?typisdefined typdelim #typrelid #typelem #typarray typinput ?typnotnull #typbasetype #typtypmod #typndims #typcollation typdefault typacl',
  pg_namespace: '#oid nspname #nspowner nspacl',
  pg_am: '#oid amname amtype',
  pg_database:
    '#oid datname #datdba #encoding datlocprovider ?datistemplate ?datallowconn #datconnlimit #dattablespace datcollate datctype daticulocale datacl',
  pg_roles:
    '#oid rolname ?rolsuper ?rolinherit ?rolcreaterole ?rolcreatedb ?rolcanlogin ?rolreplication #rolconnlimit rolvaliduntil ?rolbypassrls',
  pg_settings: 'name setting',
  pg_tables: 'schemaname tablename tableowner tablespace ?hasindexes ?hasrules ?hastriggers ?rowsecurity',
  pg_views: 'schemaname viewname viewowner definition',
  pg_indexes: 'schemaname tablename indexname tablespace indexdef',
  '#objects': '#=oid =name =spelling =definition #=bytes',
  '#types': '#=oid =name =spelling',
};

/** Pleat has no such things, but clients ask. */
const EMPTY = {
  pg_description: '#objoid #classoid #objsubid description',
  pg_collation: '#oid collname #collnamespace',
  pg_inherits: '#inhrelid #inhparent #inhseqno ?inhdetachpending',
  pg_depend: '#classid #objid #objsubid #refclassid #refobjid #refobjsubid deptype',
  pg_trigger: '#oid #tgrelid #tgparentid tgname #tgfoid tgenabled ?tgisinternal #tgconstraint',
  pg_rewrite: '#oid rulename #ev_class ev_enabled',
  pg_policy: '#oid polname #polrelid polcmd ?polpermissive polroles polqual polwithcheck',
  pg_statistic_ext: '#oid #stxrelid stxname #stxnamespace #stxstattarget stxkeys stxkind',
  pg_publication: '#oid pubname ?puballtables',
  pg_publication_rel: '#oid #prpubid #prrelid prqual prattrs',
  pg_publication_namespace: '#oid #pnpubid #pnnspid',
  pg_proc:
    '#oid proname #pronamespace #proowner prokind #prorettype ?proretset proargtypes proallargtypes proargmodes proargnames',
  pg_enum: '#oid #enumtypid #enumsortorder enumlabel',
  pg_range: '#rngtypid #rngsubtype',
  pg_extension: '#oid extname #extnamespace extversion',
  pg_tablespace: '#oid spcname',
  pg_auth_members: '#roleid #member',
};

export const HEADINGS: ReadonlyMap<string, string> = new Map(Object.entries({ ...FILLED, ...EMPTY }));
