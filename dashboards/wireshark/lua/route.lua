-- The mesh's routing advertisements, which are project-defined (docs/mesh.md).

local routing = new_protocol("son_route", "Mesh routing")
for name, class in pairs({
  record = "element", link = "element", node_id = "number", serial = "number", stamp = "number",
  neighbour = "number", cost = "number", address = "text", sender = "number",
}) do declare(routing, name, class) end
publish(routing)

local function read_number(r, parent, name, bits)
  local first = r.at
  return add(parent, name, "number", get(r, bits), first, r.at)
end

local function read_record(r, root)
  local record = add(root, "record", "element", nil, r.at)
  record.note = "node " .. read_number(r, record, "node_id", 8).value
  read_number(r, record, "serial", 32)
  read_number(r, record, "stamp", 16)
  for _ = 1, get(r, 8) do
    local hop = add(record, "link", "element", nil, r.at, r.at + 16)
    read_number(r, hop, "neighbour", 8)
    read_number(r, hop, "cost", 8)
  end
  for _ = 1, get(r, 8) do
    local first = r.at
    add(record, "address", "text", nas_formats.address(part(r, 32)), first, r.at)
  end
  record.last = r.at
end

-- decode_advertisement returns nil unless the octets are a whole one, in a single segment.
local function decode_advertisement(octets)
  local root = decode(routing, copy(octets), function(r, root)
    if get(r, 8) ~= 1 then fail("it is not of version 1") end
    repeat read_record(r, root) until r.limit - r.at <= 8
    read_number(r, root, "sender", 8)
  end)
  return not root.problem and root or nil
end
