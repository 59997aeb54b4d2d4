import { say } from "../ui/words.js";

const CARRIERS = { http: "Your own URL", elevenlabs: "ElevenLabs" };

export const carrierName = (carrier) => say(CARRIERS, carrier);
