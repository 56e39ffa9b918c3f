-- Decodes a value of any type of the schemas.

-- What some OCTET STRINGs hold, by the name of their type or by "Type.field".
local holds = {
  ["DedicatedInfoNAS"] = decode_nas,
  ["NAS-PDU"] = decode_nas,
  ["NodeRouteInformation.nodeRouteInfo"] = decode_advertisement,
  ["GroupResourceContainer"] = {"t1ap", "GroupResources"},
  ["GroupResources.records"] = {"btrunc_rrc", "GroupCallConfigRecords"},
  ["SourceeNB-ToTargeteNB-TransparentContainer.rRC-Container"] = {"btrunc_rrc", "HandoverPreparationInformation"},
  ["TargeteNB-ToSourceeNB-TransparentContainer.rRC-Container"] = {"btrunc_rrc", "HandoverCommand"},
  ["HandoverCommand-IEs.handoverCommandMessage"] = {"btrunc_rrc", "DL-DCCH-Message"},
}

local SHORT_BITS = 32

local function class_of(t)
  if t.kind == "integer" or t.kind == "bits" and t.min == t.max and t.max <= SHORT_BITS and not t.extensible then
    return "number"
  end
  return ({boolean = "flag", enumerated = "text", bits = "text", octets = "text", text = "text"})[t.kind] or "element"
end

-- link declares the fields of a type that goes by that name, and returns the type.
local function link(p, t, name)
  t = p.types[t] or t
  declare(p, name, class_of(t))
  if t.class then return t end
  t.class = class_of(t)
  for _, f in ipairs(t.fields or {}) do
    f.type = link(p, f.type, f.name)
    f.holds = holds[(t.name or "") .. "." .. f.name]
    if f.number then p.elements[f.name] = f.number end
  end
  if t.element then
    t.element_name = type(t.element) == "string" and t.element or "item"
    t.element = link(p, t.element, t.element_name)
  end
  return t
end

-- renumber sets the numbers on the wire of procedures and information elements.
local function renumber(p, codes, ids)
  p.by_code, p.by_id = {}, {}
  for _, procedure in ipairs(p.procedures) do p.by_code[codes[procedure.name] or procedure.number] = procedure end
  for name, number in pairs(p.elements) do p.by_id[ids[name] or number] = name end
end

local protocols = {}
for _, s in ipairs(schemas) do
  local p = new_protocol(s.name, s.title)
  p.aligned, p.procedures, p.types, p.elements = s.aligned, s.procedures, {}, {}
  for _, t in ipairs(s.types) do p.types[t.name] = t end
  declare(p, "message", "text")
  declare(p, "procedureCode", "number")
  declare(p, "criticality", "text")
  declare(p, "unknown extension", "text")
  for _, t in ipairs(s.types) do link(p, t, t.name) end
  publish(p)
  renumber(p, {}, {})
  protocols[s.name] = p
end

local readers, decode_asn1 = {}

local function read(r, parent, name, t, field)
  local node = add(parent, name, t.class, nil, r.at)
  node.type = t
  node.value = readers[t.kind](r, node, t, field)
  node.last = r.at
  return node
end

local function read_field(r, node, f) return read(r, node, f.name, f.type, f) end

local function skip(r, node, what)
  local first = r.at
  add(node, "unknown extension", "text", hex(r, r.limit - r.at), first, r.limit).note = what
end

function readers.null() end
function readers.unsupported(_, node) fail("%s is not supported", node.name) end
function readers.boolean(r) return bit(r) end
function readers.integer(r, _, t) return integer(r, t) end
function readers.containing(r, node, t) read(open(r), node, t.element_name, t.element) end

function readers.enumerated(r, _, t)
  local i = index(r, t)
  return t.values[i + 1] or "unknown-" .. i
end

function readers.bits(r, node, t)
  local bits = contents(r, t, 1)
  local n = bits.limit - bits.at
  if t.class == "number" then
    node.note = "0x" .. hex(copy(bits), n)
    return get(bits, n)
  end
  if t.name == "TransportLayerAddress" and (n == 32 or n == 128) then node.note = nas_formats.address(copy(bits)) end
  return hex(bits, n)
end

function readers.octets(r, node, t, field)
  local octets = contents(r, t, 8)
  local held = field and field.holds or holds[t.name or ""]
  if type(held) == "function" then
    node[1] = held(octets)
  elseif held then
    node[1] = decode_asn1(copy(octets), held)
  end
  return hex(octets, octets.limit - octets.at)
end

function readers.text(r, _, t)
  local unit, characters = r.aligned and 8 or 7, {}
  local text = contents(r, t, unit)
  while text.at < text.limit do characters[#characters + 1] = string.char(get(text, unit)) end
  return table.concat(characters)
end

function readers.list(r, node, t)
  for _ = 1, size(r, t) do read(r, node, t.element_name, t.element) end
end

function readers.choice(r, node, t)
  local i = index(r, t)
  local f = t.fields[i + 1]
  if not f then return skip(open(r), node, "alternative " .. i) end
  read_field(i < t.root and r or open(r), node, f)
end

-- read_fields reads those of one extension addition, or with nil those of the root.
local function read_fields(r, node, t, addition)
  local wanted = {}
  for _, f in ipairs(t.fields or {}) do
    local has_bit = f.optional and (f.grouped or not addition)
    if f.addition == addition and (not has_bit or bit(r)) then wanted[#wanted + 1] = f end
  end
  for _, f in ipairs(wanted) do read_field(r, node, f) end
end

function readers.sequence(r, node, t)
  local extended = t.extensible and bit(r)
  read_fields(r, node, t, nil)
  if not extended then return end
  local sent, known = {}, t.fields and t.fields[#t.fields].addition or 0
  for i = 1, bit(r) and length(r) or get(r, 6) + 1 do sent[i] = bit(r) end
  for i, is_sent in ipairs(sent) do
    if is_sent and i <= known then
      read_fields(open(r), node, t, i)
    elseif is_sent then
      skip(open(r), node, "addition " .. i)
    end
  end
end

local criticality = {values = {"reject", "ignore", "notify"}, root = 3}

-- single reads one information element (TS 36.413, 9.3.7).
function readers.single(r, node, t)
  local id, note = whole(r, 65535), readers.enumerated(r, nil, criticality)
  local value = open(r)
  note = string.format("id %d, %s", id, note)
  for _, f in ipairs(t.fields or {}) do
    if f.name == node.protocol.by_id[id] then
      local element = read_field(value, node, f)
      element.note = element.note and element.note .. "; " .. note or note
      return
    end
  end
  skip(value, node, note)
end

function readers.message(r, node, t)
  bit(r)
  for _ = 1, whole(r, 65535) do readers.single(r, node, t) end
end

local function read_procedure(r, root)
  local p, first = root.protocol, r.at
  local role, code = index(r, {root = 3, extensible = true}), whole(r, 255)
  local procedure = p.by_code[code]
  local name = procedure and procedure.messages[role + 1]
  add(root, "procedureCode", "number", code, first + 8, r.at).note = procedure and procedure.name
  add(root, "criticality", "text", readers.enumerated(r, nil, criticality), first + 16, first + 18)
  if name then
    read(open(r), root, name, p.types[name])
  else
    root.unknown = string.format("Procedure code %d is unknown: see the protocol's preferences", code)
  end
  return name
end

-- read_message finds an RRC message's name under its channel's "message" and "c1".
local function read_message(r, root, name)
  local node = read(r, root, name, root.protocol.types[name])
  if not (node[1] and node[1].name == "message") then return name end
  repeat node = node[1] until node.name ~= "message" and node.name ~= "c1" or node.type.kind ~= "choice"
  return node.type and node.type.name or node.name
end

-- decode_asn1 decodes a message of {protocol, type}.
function decode_asn1(r, what)
  local p = protocols[what[1]]
  r.aligned = p.aligned
  return decode(p, r, function(_, root)
    root.summary = what[2] == "PDU" and read_procedure(r, root) or what[2] ~= "PDU" and read_message(r, root, what[2]) or nil
    if root.summary then
      add(root, "message", "text", root.summary, root.first, root.last)
      table.insert(root, 1, table.remove(root))
    end
  end)
end
