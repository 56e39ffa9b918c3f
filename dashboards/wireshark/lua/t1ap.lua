-- T1AP on SCTP. Its preferences are the attributes of a topology's t1 block.

local t1 = protocols.t1ap
local prefs = t1.proto.prefs
prefs.port = Pref.uint("SCTP port", T1_PORT, "As port in the t1 block")
prefs.ppid = Pref.uint("SCTP payload protocol identifier", T1_PPID, "As ppid in the t1 block")
prefs.procedure_codes = Pref.string("Procedure codes", "", "Other codes, such as GroupPaging = 40, Reset = 41")
prefs.ie_ids = Pref.string("Information element ids", "", "Other ids, such as Cause = 200")

function t1.proto.dissector(tvb, pinfo, tree)
  present(tvb, pinfo, tree, decode_asn1(new_reader(tvb:raw()), messages.t1ap))
end

local function overrides(preference, known)
  local numbers = {}
  for entry in prefs[preference]:gsub("[{}\"]", ""):gmatch("%s*([^,%s][^,]*)") do
    local name, number = entry:match("^([%w-]+)%s*=%s*(%d+)%s*$")
    if known[name or ""] then
      numbers[name] = tonumber(number)
    else
      report_failure(string.format("t1ap.%s: %q is not NAME = NUMBER, with a name of T1AP's schema", preference, entry))
    end
  end
  return numbers
end

local function configure_t1()
  local procedures = {}
  for _, procedure in ipairs(t1.procedures) do procedures[procedure.name] = true end
  renumber(t1, overrides("procedure_codes", procedures), overrides("ie_ids", t1.elements))
  for name, number in pairs({["sctp.port"] = prefs.port, ["sctp.ppi"] = prefs.ppid}) do
    DissectorTable.get(name):remove_all(t1.proto)
    if number ~= 0 then DissectorTable.get(name):add(number, t1.proto) end
  end
end

t1.proto.prefs_changed = configure_t1
configure_t1()
