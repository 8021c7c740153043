//! Titles in other languages and in ERP systems' own tables. They only ever lead to advice.

use super::table::{Per, Title};
use crate::options::Role;

/// A stem of up to this many bytes must be a whole word, as it occurs inside too many others.
const SHORT_STEM_BYTES: usize = 4;

/// Parts of titles in other languages and in ERP systems' own tables. The first match counts.
const STEMS: &[(Role, &str)] = &[
    (
        Role::Setup,
        "rüst ruest préparation réglage reglage preparaci preparaç attrezz omstel przezbr налад 准备 段取 vgw01",
    ),
    (
        Role::UnitTime,
        "stückzeit stueckzeit einzelzeit unitaire unitario unitário jednostk штучн 单件",
    ),
    (Role::Wait, "liegezeit wartezeit attente espera attesa wachttijd ожидан"),
    (
        Role::Due,
        "termin fällig liefer échéance echeance délai livraison entrega scadenza consegna prazo leverdatum срок 交期 納期 gltrp",
    ),
    (Role::Release, "tôt freigabe frühest disponib liberaci rilascio запуск"),
    (Role::Alternative, "alternativ ausweich"),
    (Role::BaseQuantity, "basismenge bmsch"),
    (Role::Count, "anzahl nombre"),
    (
        Role::Quantity,
        "menge stückzahl losgröße quantité quantite qté cantidad quantità quantidade aantal antal ilość количеств кол-во 数量 gamng mgvrg",
    ),
    (
        Role::Duration,
        "dauer zeit durée duree temps duraci tiempo durata tempo duraç duur tijd czas время длительн 时间 工时 時間 minuten stunden heures horas minutos vgw02",
    ),
    (
        Role::Machine,
        "maschine arbeitsplatz anlage ressource poste máquina maquina puesto centro macchina recurso werkplek maskin maszyn stanowisk станок оборудован 机器 设备 機械 設備 arbpl",
    ),
    (
        Role::Step,
        "vorgang arbeitsgang schritt folge avo opération étape etape operaci paso secuencia operaç etapa fase operazione bewerking operacj операц 工序 工程 vornr",
    ),
    (Role::After, "vorgänger prédécesseur predecesor"),
    (
        Role::Job,
        "auftrag ordre commande orden pedido ordine commessa ordem opdracht zlecen заказ 订单 工单 注文 aufnr",
    ),
    (
        Role::Product,
        "artikel produkt teil produit pièce producto artículo pieza prodotto articolo produto изделие деталь 产品 matnr",
    ),
    (Role::Days, "tag tage wochentag jour jours día días dias giorni"),
    (Role::Date, "datum fecha data"),
    (Role::Start, "beginn von début debut inicio início inizio"),
    (Role::End, "ende bis fin"),
];

/// The role that a title in another language seems to name.
pub fn foreign_role(title: &Title) -> Option<Role> {
    let text = title.text.to_lowercase();
    let has_stem = |stem: &str| {
        // `zeit` is short, but German writes it inside words such as `Laufzeit`.
        if stem.len() > SHORT_STEM_BYTES || stem == "zeit" {
            text.contains(stem)
        } else {
            text.split(|c: char| !c.is_alphabetic()).any(|word| word == stem)
        }
    };
    let found = STEMS.iter().find(|(_, stems)| stems.split(' ').any(has_stem));
    match found.map(|(role, _)| *role) {
        None | Some(Role::Duration) if matches!(title.per, Per::Pieces(_)) => Some(Role::UnitTime),
        role => role,
    }
}
